package spell

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// Open is text.Open, and suggests the file that a mistyped path was meant to be.
func Open(path string) (*text.Reader, error) {
	in, err := text.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		if nearest := nearestFile(path); nearest != "" {
			err = fmt.Errorf("%w; the nearest is %s", err, nearest)
		}
	}
	return in, err
}

// nearestFile returns the path that a missing one was likely meant to be, or "".
func nearestFile(path string) string {
	const mostFiles = 2000 // A list may name a million missing files in one large folder.
	folder, base := filepath.Split(path)
	dir, err := os.Open(folder + ".")
	if err != nil {
		return ""
	}
	defer dir.Close() //nolint:errcheck // The folder was only read.
	names, _ := dir.Readdirnames(mostFiles)
	slices.Sort(names)
	for _, name := range names {
		if strings.HasPrefix(name, base+".") { // The extension was left off.
			return folder + name
		}
	}
	if name, likely := Nearest(base, names); likely && name != base {
		return folder + name
	}
	return ""
}
