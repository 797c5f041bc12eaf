package results

import (
	"io"
	"os"
	"runtime"

	"github.com/permopt/permopt/internal/system/replace"
)

// syncedFile returns from Write only when the bytes are on the disk.
type syncedFile struct{ file *os.File }

func (s syncedFile) Write(p []byte) (int, error) {
	n, err := s.file.Write(p)
	if err != nil {
		return n, err
	}
	return n, s.file.Sync()
}

// compact closes the file and replaces it with a copy that lacks the stale
// lines. A crash leaves either the old file or the new one.
func (f *File) compact() error {
	defer f.file.Close() //nolint:errcheck // Every write has been synced.
	return replace.File(f.file.Name(), true, func(w io.Writer) error {
		if runtime.GOOS == "windows" { // which cannot replace an open file
			defer f.file.Close() //nolint:errcheck // As above.
		}
		return f.eachLine(func(number int, line []byte) error {
			if f.stale[number] {
				return nil
			}
			_, err := w.Write(line)
			return err
		})
	})
}
