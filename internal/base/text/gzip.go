package text

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
)

const gzipMagic = "\x1f\x8b"

// earlyVerdict is how much a file unpacks before the size in its trailer is
// believed. In a file that was cut short, those four bytes are noise.
const earlyVerdict = 4 << 20

var errBomb = fmt.Errorf("the gzip file unpacks to more than %d MiB and %d times its size, which is over the limit; unpack it yourself if you trust it",
	UnpackedAllowance>>20, MaxPackRatio)

// unpacker is a gzip reader that enforces the limit on the unpacked size.
type unpacker struct {
	gzip     *gzip.Reader
	packed   countingReader
	unpacked int64
	fileSize int64 // 0 if unknown
	declared int64 // the unpacked size modulo 2^32, from the trailer; 0 if unknown
}

func newUnpacker(src io.Reader, file *io.SectionReader) (*unpacker, error) {
	u := &unpacker{packed: countingReader{src: src}}
	if file != nil {
		u.fileSize = file.Size()
		var trailer [4]byte
		if _, err := file.ReadAt(trailer[:], file.Size()-4); err == nil {
			u.declared = int64(binary.LittleEndian.Uint32(trailer[:]))
		}
	}
	var err error
	if u.gzip, err = gzip.NewReader(bufio.NewReader(&u.packed)); err != nil {
		return nil, gzipError(err)
	}
	return u, nil
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.gzip.Read(p)
	u.unpacked += int64(n)
	allowed := unpackLimit(max(u.packed.count, u.fileSize))
	suspect := u.unpacked > max(earlyVerdict, MaxPackRatio*u.packed.count)
	if u.unpacked > allowed || suspect && u.declared > allowed {
		return 0, errBomb
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return n, gzipError(err)
	}
	return n, err
}

func unpackLimit(packed int64) int64 { return max(UnpackedAllowance, MaxPackRatio*packed) }

func gzipError(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return errors.New("the gzip file is cut short")
	}
	return fmt.Errorf("the gzip file is damaged: %w", err)
}

type countingReader struct {
	src   io.Reader
	count int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.src.Read(p)
	c.count += int64(n)
	return n, err
}
