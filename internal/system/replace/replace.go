// Package replace writes a file so that a crash leaves its old content or its new content, never a part.
package replace

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// Check returns the error that File would meet before it writes anything.
func Check(path string, overwrite bool) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return os.MkdirAll(filepath.Dir(path), 0o777)
	case err != nil:
		return err
	case info.IsDir():
		return fmt.Errorf("%s is a folder", path)
	case info.Mode().IsRegular() && info.Size() > 0 && !overwrite:
		return fmt.Errorf("%s already exists; --overwrite replaces it", path)
	}
	return nil
}

// File gives path the content that write produces, and makes its folder if need be. A pipe or a device
// is written directly, and a path that ends in .gz is packed.
func File(path string, overwrite bool, write func(io.Writer) error) error {
	if err := Check(path, overwrite); err != nil {
		return err
	}
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		write = gzipped(write)
	}
	old, err := os.Stat(path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		return writeTo(path, write, func(*os.File) error { return nil })
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temporary := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%s.%d.partial", filepath.Base(path), os.Getpid()))
	err = writeTo(temporary, write, func(file *os.File) error {
		if exists {
			_ = file.Chmod(old.Mode().Perm()) // Not every file system has modes.
		}
		return Sync(file)
	})
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	SyncFolder(path)
	return nil
}

func gzipped(write func(io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		packer := gzip.NewWriter(w)
		if err := write(packer); err != nil {
			return err
		}
		return packer.Close()
	}
}

func writeTo(path string, write func(io.Writer) error, finish func(*os.File) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(file, 1<<16)
	if err = write(out); err == nil {
		err = out.Flush()
	}
	if err == nil {
		err = finish(file)
	}
	return errors.Join(err, file.Close())
}

// Sync puts a file on the disk, on the file systems that can.
func Sync(file *os.File) error { return unlessUnsupported(file.Sync()) }

func unlessUnsupported(err error) error {
	const kernelNotSupported = syscall.Errno(524) // Linux's internal ENOTSUPP, which some file systems leak
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) || errors.Is(err, kernelNotSupported) {
		return nil
	}
	return err
}

// SyncFolder makes the name of a new file durable, on the systems that can.
func SyncFolder(path string) {
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// Same reports whether writing to one path would change the regular file at the other, which need not exist yet.
func Same(path, other string) bool {
	info, err := os.Stat(path)
	otherInfo, errOther := os.Stat(other)
	if err == nil || errOther == nil {
		return err == nil && errOther == nil && info.Mode().IsRegular() && os.SameFile(info, otherInfo)
	}
	if filepath.Base(path) != filepath.Base(other) {
		return false
	}
	folder, err := os.Stat(filepath.Dir(path))
	otherFolder, errOther := os.Stat(filepath.Dir(other))
	return filepath.Clean(path) == filepath.Clean(other) || err == nil && errOther == nil && os.SameFile(folder, otherFolder)
}
