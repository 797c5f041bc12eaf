package results

import (
	"bytes"
	"encoding/csv"
	"io"
	"os"
	"runtime"
	"slices"

	"github.com/permopt/permopt/internal/system/replace"
)

// syncedFile returns from Write only when the bytes are on the disk.
type syncedFile struct{ file *os.File }

func (s syncedFile) Write(p []byte) (int, error) {
	n, err := s.file.Write(p)
	if err != nil {
		return n, err
	}
	return n, replace.Sync(s.file)
}

// compact closes the file and replaces it with a copy that lacks the stale
// lines, and has one header. A crash leaves either the old file or the new one.
func (f *File) compact() error {
	defer f.file.Close() //nolint:errcheck // Every write has been synced.
	return replace.File(f.file.Name(), true, func(w io.Writer) error {
		if runtime.GOOS == "windows" { // which cannot replace an open file
			defer f.file.Close() //nolint:errcheck // As above.
		}
		widen := widener()
		return f.eachLine(func(number int, line []byte) error {
			if f.stale[number] {
				return nil
			}
			if f.sections > 1 {
				line = widen(line)
			}
			_, err := w.Write(line)
			return err
		})
	})
}

// widener returns a function that turns the lines of a CSV file, in their order, into lines with every column.
func widener() func(line []byte) []byte {
	var layout *csvLayout
	return func(line []byte) []byte {
		if header := ownLayoutOf(line); header != nil {
			first := layout == nil
			layout = header
			if first {
				return []byte(csvHeader)
			}
			return nil
		}
		cells, err := layout.split(line)
		if err != nil {
			return line // It is empty, since the file was read when it was opened.
		}
		row := make([]string, len(csvColumns))
		for i, cell := range cells[:min(len(cells), len(layout.columns))] {
			row[slices.Index(csvColumns, layout.columns[i])] = cell
		}
		var out bytes.Buffer
		_ = csv.NewWriter(&out).WriteAll([][]string{row}) // A buffer cannot fail.
		return out.Bytes()
	}
}
