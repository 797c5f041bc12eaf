package results

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/system/replace"
)

// Mode says what to do with a file that already has content.
type Mode int

// The modes of Open.
const (
	Create    Mode = iota // refuse it
	Overwrite             // empty it
	Resume                // keep its results and add to them
)

var errLocked = errors.New("another process is writing to this file")

// A File is a locked result file whose every write is synced to the disk.
type File struct {
	*Writer
	file *os.File

	layout   *csvLayout // of the last section of a CSV file
	sections int        // the headers in it

	mu          sync.Mutex
	finished    map[string]*entry // by key
	writers     map[string]int    // path -> results that say they wrote it
	interrupted map[string][]int  // key -> lines that its next result replaces
	stale       map[int]bool      // lines that Close removes
}

// An entry is the finished results that have one key.
type entry struct {
	unclaimed    int // by Skip
	offset, size int64
	layout       *csvLayout
}

// Open opens path for results. For failed, see NewWriter.
func Open(path string, format Format, mode Mode, failed func(error)) (*File, error) {
	f := &File{finished: map[string]*entry{}, writers: map[string]int{}, interrupted: map[string][]int{}, stale: map[int]bool{}}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		if f.file, err = os.OpenFile(path, os.O_WRONLY, 0); err != nil {
			return nil, err
		}
		f.Writer = NewWriter(f.file, format, failed)
		return f, nil
	}
	var err error
	if f.file, err = openLocked(path); err != nil {
		return nil, err
	}
	f.Writer = NewWriter(syncedFile{f.file}, format, failed)
	if err := f.prepare(mode); err != nil {
		return nil, errors.Join(err, f.file.Close())
	}
	replace.SyncFolder(path)
	return f, nil
}

func openLocked(path string) (*os.File, error) {
	if err := replace.Check(path, true); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	if err = lock(file); err == nil {
		// The lock's last holder may have replaced the file since we opened it.
		opened, errOpened := file.Stat()
		named, errNamed := os.Stat(path)
		if err = errors.Join(errOpened, errNamed); err == nil && !os.SameFile(opened, named) {
			err = errLocked
		}
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	return file, nil
}

// prepare leaves the file's offset at the end of what is to be kept.
func (f *File) prepare(mode Mode) error {
	size, err := f.file.Seek(0, io.SeekEnd)
	if err != nil || size == 0 {
		return err
	}
	var kept int64
	switch mode {
	case Create:
		return fmt.Errorf("%s already exists; --resume adds to it, and --overwrite replaces it", f.file.Name())
	case Resume:
		if kept, err = f.index(); err != nil {
			return err
		}
	}
	if kept > 0 {
		f.header = ""
	}
	if f.layout != nil {
		f.encode = csvEncoder(&f.waiting, f.layout.columns)
	}
	if kept > size { // The last result lacks only its line end.
		_, err = f.file.WriteString("\n")
		return err
	}
	if err := f.file.Truncate(kept); err != nil {
		return err
	}
	_, err = f.file.Seek(kept, io.SeekStart)
	return err
}

// eachLine calls visit with each line of the file, its line end included.
func (f *File) eachLine(visit func(number int, line []byte) error) error {
	r := bufio.NewReaderSize(io.NewSectionReader(f.file, 0, 1<<62), 1<<16)
	for number := 1; ; number++ {
		line, err := r.ReadBytes('\n')
		if len(line) > 0 {
			if err := visit(number, line); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// index notes the results in the file. It returns the size of the file with a
// torn last line dropped and every other line ended.
func (f *File) index() (size int64, err error) {
	err = f.eachLine(func(number int, line []byte) error {
		content, ended := bytes.CutSuffix(line, []byte("\n"))
		r, err := f.decodeLine(number, bytes.TrimSuffix(content, []byte("\r")), ended)
		switch {
		case errors.Is(err, errIncomplete) && !ended:
			return nil
		case err != nil:
			return &text.Error{File: f.file.Name(), Line: number, Err: fmt.Errorf("cannot resume: %w", err)}
		case r == nil:
		case r.Finished():
			f.note(r, size, len(content))
		case r.Status == batch.Failed:
			f.stale[number] = true
		default:
			f.interrupted[r.Key] = append(f.interrupted[r.Key], number)
		}
		size += int64(len(content)) + 1
		return nil
	})
	for key := range f.interrupted {
		if f.finished[key] != nil {
			f.outdate(key)
		}
	}
	return size, err
}

func (f *File) note(r *batch.Result, offset int64, size int) {
	if f.finished[r.Key] == nil {
		f.finished[r.Key] = &entry{offset: offset, size: int64(size), layout: f.layout}
	}
	f.finished[r.Key].unclaimed++
	for _, path := range r.Files {
		f.writers[path]++
	}
}

// decodeLine returns nil for a header or an empty line.
func (f *File) decodeLine(number int, line []byte, ended bool) (*batch.Result, error) {
	r := new(batch.Result)
	line = bytes.TrimPrefix(line, []byte("\ufeff"))
	switch {
	case f.format == CSV && !ended && bytes.HasPrefix([]byte(csvHeader), line):
		return nil, errIncomplete
	case f.format == CSV && ownLayoutOf(line) != nil:
		f.layout, f.sections = ownLayoutOf(line), f.sections+1
		return nil, nil
	case f.format == CSV && number == 1:
		return nil, errors.New("this is not the header that --format csv writes")
	case len(bytes.TrimSpace(line)) == 0:
		return nil, nil
	case f.format == CSV && !ended: // A cut cell would still parse.
		return nil, errIncomplete
	case f.format == CSV:
		return r, f.layout.decode(line, number, r)
	case number == 1 && csvLayoutOf(line) != nil:
		return nil, errors.New("the file is CSV: add --format csv")
	}
	return r, decodeJSON(line, r)
}

// Skip suits batch.Options.Skip. It reports whether the file held a finished result with r's key.
// Each result counts once, so a job that is listed twice runs twice.
func (f *File) Skip(r *batch.Result) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	e := f.finished[r.Key]
	if e == nil || e.unclaimed == 0 {
		return false
	}
	e.unclaimed--
	return true
}

// Stored suits batch.Options.Stored. It returns a finished result that the file held, or nil. Its Files
// leave out those that another result lists too, since they may hold either answer.
func (f *File) Stored(key string) *batch.Result {
	e := f.finished[key] // Only its count changes after Open.
	if e == nil {
		return nil
	}
	r, line := new(batch.Result), make([]byte, e.size)
	_, err := f.file.ReadAt(line, e.offset)
	line = bytes.TrimPrefix(line, []byte("\ufeff"))
	if err == nil && e.layout != nil {
		err = e.layout.decode(line, 0, r)
	} else if err == nil {
		err = decodeJSON(line, r)
	}
	if err != nil {
		return nil
	}
	r.Files = slices.DeleteFunc(r.Files, func(path string) bool { return f.writers[path] > 1 })
	return r
}

// Write adds a result. The job's interrupted answers stay in the file until it
// has finished, so that no answer is ever lost.
func (f *File) Write(r *batch.Result) error {
	f.mu.Lock()
	if r.Finished() {
		f.outdate(r.Key)
	}
	if f.sections == 1 && !fits(r, f.layout.columns) {
		f.sections++
	}
	f.mu.Unlock()
	return f.Writer.Write(r)
}

func (f *File) outdate(key string) {
	for _, number := range f.interrupted[key] {
		f.stale[number] = true
	}
}

// Close writes what is waiting, and removes the failures of earlier runs and
// the interrupted answers that have been replaced. A CSV file of an earlier
// release gains the columns that its new results need.
func (f *File) Close() error {
	err := f.Flush()
	if err != nil || len(f.stale) == 0 && f.sections <= 1 {
		return errors.Join(err, f.file.Close())
	}
	if err := f.compact(); err != nil {
		return fmt.Errorf("%s holds every result, but its outdated lines could not be removed: %w", f.file.Name(), err)
	}
	return nil
}
