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

// Open opens the file at path. The caller must close the Reader.
func Open(path string) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, &Error{File: path, Err: withoutPath(err)}
	}
	r, err := NewReader(path, file)
	if err != nil {
		_ = file.Close() // nothing was written, and err says more
		return nil, err
	}
	r.closer = file
	return r, nil
}

// NewReader reads from src, which errors call name.
func NewReader(name string, src io.Reader) (*Reader, error) {
	r := &Reader{name: name, raw: bufio.NewReader(src)}
	file := regularFile(src)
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
	return strings.ToLower(filepath.Ext(withoutGz(path)))
}

// Stem returns the last element of path without its extension or ".gz".
func Stem(path string) string {
	base := withoutGz(filepath.Base(path))
	return strings.TrimSuffix(base, filepath.Ext(base))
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
