package batch

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
)

// Read streams the jobs of the inputs. An input is a job list, one instance of the kind that defaults has,
// a folder of instances, or "-" for a list or an instance on stdin. Each job starts as a copy of defaults.
// If that is a match with the key all_pairs, the inputs are graphs or folders of them, and each two make a job.
//
// What cannot be read is yielded too, as a job that fails with the place and the cause.
func Read(defaults Job, stdin io.Reader, inputs ...string) iter.Seq[*Job] {
	return func(yield func(*Job) bool) {
		if defaults.comparesAll() {
			var graphs []source
			for _, input := range inputs {
				graphs = append(graphs, source{path: input})
			}
			defaults.eachPair(graphs, yield)
			return
		}
		r := reader{defaults: defaults, stdin: stdin, yield: yield}
		for _, input := range inputs {
			if !r.input(input) {
				return
			}
		}
	}
}

// reader's methods return false once yield has.
type reader struct {
	defaults Job
	stdin    io.Reader
	yield    func(*Job) bool
	parser   jsonlist.Parser
}

const stdinName = "stdin"

// jobAt returns a job that stands for a whole file, and fails with err unless that is nil.
func (r *reader) jobAt(path string, err error) *Job {
	job := r.defaults
	job.origin = text.Error{File: path, Err: err}
	if job.id == "" {
		job.id = text.Stem(path)
	}
	return &job
}

func (r *reader) input(path string) bool {
	if path == "-" && r.stdin != nil {
		in, err := text.NewReader(stdinName, r.stdin)
		if err != nil {
			return r.yield(r.jobAt(stdinName, err))
		}
		return r.stream(in, "")
	}
	info, err := os.Stat(text.FilePath(path))
	if err == nil && info.IsDir() {
		return r.folder(path)
	}
	regular := err == nil && info.Mode().IsRegular()
	if regular && slices.Contains(r.defaults.kindOf().extensions, text.Ext(path)) {
		return r.file(path)
	}
	in, err := spell.Open(path)
	if err != nil {
		return r.yield(r.jobAt(path, err))
	}
	defer in.Close() //nolint:errcheck // The file was only read.
	if !regular {    // a pipe, which has no folder of its own and can be read only once
		return r.stream(in, "")
	}
	if format.Sniff(in) != format.JSON {
		return r.file(path)
	}
	folder, _ := filepath.Split(path)
	return r.list(in, folder)
}

// file leaves the reading to the worker that takes the job.
func (r *reader) file(path string) bool {
	job := r.jobAt(path, nil)
	job.file = path
	return r.yield(job)
}

func (r *reader) folder(path string) bool {
	entries, err := os.ReadDir(path)
	extensions := r.defaults.kindOf().extensions
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
		return e.IsDir() || strings.HasPrefix(e.Name(), ".") || !slices.Contains(extensions, text.Ext(e.Name()))
	})
	if err == nil && len(entries) == 0 {
		err = fmt.Errorf("the folder has no file that ends in %s", strings.Join(extensions, ", "))
	}
	if err != nil {
		return r.yield(r.jobAt(path, err))
	}
	for _, e := range entries {
		if !r.file(strings.TrimSuffix(path, string(filepath.Separator)) + string(filepath.Separator) + e.Name()) {
			return false
		}
	}
	return true
}

func (r *reader) stream(in *text.Reader, folder string) bool {
	if format.Sniff(in) == format.JSON {
		return r.list(in, folder)
	}
	job := r.jobAt(in.Name(), nil)
	job.origin.Err = job.readWhole(in)
	return r.yield(job)
}

// readWhole gives the job the one instance that in holds.
func (j *Job) readWhole(in *text.Reader) (err error) {
	defer contain(&err, func() {})
	matrices, err := j.kindOf().read(in, j.reading)
	if err != nil {
		return err
	}
	j.a = []source{{matrix: matrices[0]}}
	if len(matrices) > 1 {
		j.b = []source{{matrix: matrices[1]}}
	}
	return nil
}

func (r *reader) list(in *text.Reader, folder string) bool {
	splitter := jsonlist.NewSplitter(in)
	for position := 0; ; position++ {
		record, err := splitter.Next()
		switch {
		case errors.Is(err, io.EOF) && position > 0:
			return true
		case errors.Is(err, io.EOF):
			return r.yield(r.jobAt(in.Name(), errors.New("the list has no jobs")))
		case err != nil:
			return r.yield(r.jobAt(in.Name(), err))
		}
		job := r.defaults
		job.id, job.folder, job.origin = "", folder, text.Error{File: record.File, Line: record.Line}
		job.origin.Err, job.warnings = r.decode(&job, record), in.Warnings()
		if r.defaults.id != "" {
			job.warnings = append(slices.Clip(job.warnings), "--id is ignored, because the jobs of a list name themselves")
		}
		if job.id == "" && job.instanceName() == "" {
			job.id = strconv.Itoa(position)
		}
		if job.comparesAll() && job.origin.Err == nil {
			if !job.eachPair(job.a, r.yield) {
				return false
			}
		} else if !r.yield(&job) {
			return false
		}
	}
}

func (r *reader) decode(job *Job, record jsonlist.Record) (err error) {
	defer contain(&err, func() { r.parser = jsonlist.Parser{} })
	value, err := r.parser.Parse(record)
	if err == nil {
		return job.decode(value)
	}
	if value != nil {
		_ = job.decode(value) // The members before the fault may name the job.
	}
	return err
}
