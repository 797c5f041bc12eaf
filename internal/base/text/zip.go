package text

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// ZipMagic starts a zip archive.
const ZipMagic = "PK\x03\x04"

// Archive is a zip file, such as a workbook, that enforces the limit on the
// unpacked size over all the members that are opened.
type Archive struct {
	// Names are those of the members, in their order.
	Names []string
	// Allowance is the most bytes that it may unpack to.
	Allowance int64

	r        *Reader
	members  map[string]*zip.File // by memberKey
	unpacked int64
}

// Archive reads the index of the zip file that r holds. One that is not on
// disk is first read into memory.
func (r *Reader) Archive() (*Archive, error) {
	file := r.file
	if file == nil {
		data, err := io.ReadAll(io.LimitReader(r.raw, UnpackedAllowance+1))
		if err != nil {
			return nil, &Error{File: r.name, Err: withoutPath(err)}
		}
		if len(data) > UnpackedAllowance {
			return nil, r.ErrorAt(0, "a zip file in a pipe or in gzip is over the limit of %d MiB: save it as a plain file", UnpackedAllowance>>20)
		}
		file = io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	}
	index, err := zip.NewReader(file, file.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no member is written to disk
		return nil, r.ErrorAt(0, "the zip file is damaged or cut short: %w", err)
	}
	packed := file.Size()
	if r.packedSize > 0 {
		packed = r.packedSize
	}
	a := &Archive{r: r, members: map[string]*zip.File{}, Allowance: unpackLimit(packed)}
	for _, member := range index.File {
		a.Names, a.members[memberKey(member.Name)] = append(a.Names, member.Name), member
		a.members[member.Name] = member
	}
	return a, nil
}

// memberKey ignores case and the kind of slash, as Office does.
func memberKey(name string) string {
	return "\x00" + strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func (a *Archive) member(name string) *zip.File {
	if member := a.members[name]; member != nil {
		return member
	}
	return a.members[memberKey(name)]
}

// Has reports whether there is a member of that name.
func (a *Archive) Has(name string) bool { return a.member(name) != nil }

// Open returns a Reader of a member, which errors call by the given title.
func (a *Archive) Open(name, title string) (*Reader, error) {
	return a.open(name, title, math.MaxUint64)
}

// Reopen is Open for a member that has been opened before, and is not charged again.
func (a *Archive) Reopen(name, title string) (*Reader, error) { return a.open(name, title, 0) }

// open charges the archive for a member, or for the most that will be read of it.
func (a *Archive) open(name, title string, most uint64) (*Reader, error) {
	member := a.member(name)
	if member == nil {
		return nil, a.r.ErrorAt(0, "the part %s is missing", Quote(name))
	}
	// Package zip fails a member that outgrows its stated size.
	size := min(member.UncompressedSize64, most)
	if size > uint64(a.Allowance-a.unpacked) {
		return nil, a.r.ErrorAt(0, "the zip file unpacks to more than %d MiB and %d times its size, which is over the limit; save the data as CSV or .npy if you trust it",
			UnpackedAllowance>>20, MaxPackRatio)
	}
	a.unpacked += int64(size)
	content, err := member.Open()
	if err != nil {
		return nil, a.r.ErrorAt(0, "the part %s cannot be unpacked: %w", Quote(name), err)
	}
	return &Reader{name: title, raw: bufio.NewReader(memberReader{content}), statedSize: int64(size)}, nil
}

// memberReader says what the errors of unpacking mean.
type memberReader struct{ src io.Reader }

func (m memberReader) Read(p []byte) (int, error) {
	n, err := m.src.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("the zip file is damaged: %v", err) //nolint:errorlint // An early end here is not the data's own.
	}
	return n, err
}

// Peek returns up to size bytes from the start of a member.
func (a *Archive) Peek(name string, size int) ([]byte, error) {
	r, err := a.open(name, a.r.name, uint64(size))
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(r.raw, int64(size)))
	if err != nil {
		return nil, r.ErrorAt(0, "%w", err)
	}
	return head, nil
}
