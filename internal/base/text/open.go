// Package text turns files, as people save them, into lines and numbers. It
// unpacks gzip, decodes UTF-8, UTF-16, UTF-32 and Windows-1252, accepts every
// line end, and enforces the limits that all readers share.
package text

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Open opens the file at path, which may name a part of it as in
// "book.xlsx#Flows". The caller must close the Reader.
func Open(path string) (*Reader, error) {
	filePath := FilePath(path)
	file, err := os.Open(filePath)
	if err != nil {
		return nil, &Error{File: path, Err: withoutPath(err)}
	}
	r, err := NewReader(path, file)
	if err != nil {
		_ = file.Close() // nothing was written, and err says more
		return nil, err
	}
	r.closer, r.part = file, strings.TrimPrefix(path[len(filePath):], "#")
	return r, nil
}

// FilePath returns path without the "#NAME" of a sheet or an array, unless a
// file has that very name.
func FilePath(path string) string {
	for i, c := range path {
		if c != '#' {
			continue
		}
		switch strings.ToLower(filepath.Ext(withoutGz(path[:i]))) {
		case ".xlsx", ".xlsm", ".npz":
			if _, err := os.Lstat(path); err != nil {
				return path[:i]
			}
			return path
		}
	}
	return path
}

// Part returns the NAME of a path such as "book.xlsx#NAME", or "".
func (r *Reader) Part() string { return r.part }

// NewReader reads from src, which errors call name.
func NewReader(name string, src io.Reader) (*Reader, error) {
	return newReader(name, src, regularFile(src))
}

// newReader reads from src, whose bytes are also in file unless that is nil.
func newReader(name string, src io.Reader, file *io.SectionReader) (*Reader, error) {
	r := &Reader{name: name, raw: bufio.NewReader(src), stored: file}
	head, err := r.raw.Peek(len(gzipMagic))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, &Error{File: name, Err: withoutPath(err)}
	}
	if string(head) != gzipMagic {
		r.file = file
		return r, nil
	}
	unpacked, err := newUnpacker(r.raw, file)
	if err != nil {
		return nil, &Error{File: name, Err: err}
	}
	r.raw, r.packedSize = bufio.NewReader(unpacked), unpacked.fileSize
	return r, nil
}

// Close closes the file, if the Reader opened it.
func (r *Reader) Close() error {
	if r.closer == nil {
		return nil
	}
	return r.closer.Close()
}

// Ext returns the extension of path in lower case, looking past ".gz".
func Ext(path string) string {
	return strings.ToLower(filepath.Ext(withoutGz(FilePath(path))))
}

// Stem returns the last element of path without its extension or ".gz". A
// "#NAME" stays, since it tells the parts of one file apart.
func Stem(path string) string {
	file := FilePath(path)
	base := withoutGz(filepath.Base(file))
	return strings.TrimSuffix(base, filepath.Ext(base)) + path[len(file):]
}

func withoutGz(path string) string {
	if ext := filepath.Ext(path); strings.EqualFold(ext, ".gz") {
		return strings.TrimSuffix(path, ext)
	}
	return path
}

// regularFile returns the unread part of src if that is a file on disk, whose
// size is known and which can be read ahead.
func regularFile(src io.Reader) *io.SectionReader {
	file, ok := src.(*os.File)
	if !ok {
		return nil
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil || start >= info.Size() {
		return nil
	}
	return io.NewSectionReader(file, start, info.Size()-start)
}

// withoutPath drops the operation and the path, which Error would repeat.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
