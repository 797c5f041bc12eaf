package replace

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "file.txt")
	for _, c := range []struct {
		content   string
		overwrite bool
		fault     error
		want      string
	}{
		{"first", false, nil, "first"},
		{"unasked", false, nil, "first"},
		{"half", true, errors.New("disk full"), "first"},
		{"second", true, nil, "second"},
	} {
		err := File(path, c.overwrite, func(w io.Writer) error {
			_, err := io.WriteString(w, c.content)
			return errors.Join(err, c.fault)
		})
		got, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(filepath.Dir(path))
		if string(got) != c.want || (err == nil) != (c.content == c.want) || len(entries) != 1 {
			t.Errorf("%s: the file holds %q, the folder %v, and the error is %v", c.content, got, entries, err)
		}
	}
}

func TestFileSystemsWithoutSyncStillWork(t *testing.T) {
	for errno, fails := range map[syscall.Errno]bool{syscall.EINVAL: false, syscall.ENOSYS: false, 524: false, syscall.EIO: true, syscall.ENOSPC: true} {
		if err := unlessUnsupported(&os.PathError{Op: "sync", Err: errno}); (err != nil) != fails {
			t.Errorf("%v gave %v", errno, err)
		}
	}
}
