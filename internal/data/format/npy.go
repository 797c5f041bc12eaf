package format

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"regexp"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

const (
	npyMagic = "\x93NUMPY"
	// maxNpyHeader is far above the hundred bytes that a matrix needs.
	maxNpyHeader = 64 << 10
)

// The header is a Python dict with three keys.
var (
	npyDescr = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)(b1|[iu][1248]|f[248]|c8|c16)['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

// npyArray is the content of a NumPy file.
type npyArray struct {
	m         *Matrix // its field and values, and its shape if that is a matrix's
	shape     []int
	count     int // of the entries
	order     binary.ByteOrder
	kind      byte // 'b', 'i', 'u' or 'f'; a complex number is two of kind 'f'
	size      int  // bytes in one number
	byColumns bool
}

func readNumPy(r *text.Reader) (*Matrix, error) {
	h, src, err := readNpyMatrixHeader(r)
	if err != nil {
		return nil, err
	}
	if err := h.readData(r, src); err != nil {
		return nil, err
	}
	return h.m, nil
}

func readNpyMatrixHeader(r *text.Reader) (*npyArray, io.Reader, error) {
	h, src, err := readNpyHeader(r, 2)
	if err != nil {
		return nil, nil, err
	}
	h.m.Rows, h.m.Cols = h.shape[0], h.shape[1]
	if err := h.m.checkSize(0); err != nil {
		return nil, nil, r.Errorf("%w", err)
	}
	return h, src, nil
}

// readData reads the entries, and puts them in the order of C.
func (h *npyArray) readData(r *text.Reader, src io.Reader) error {
	m, parts, count := h.m, valuesPerEntry[h.m.Field], h.count
	reserve, err := r.Reserve(count, parts*h.size)
	if err != nil {
		return err
	}
	m.reserve(reserve)
	const block = 4096
	buf := make([]byte, block*parts*h.size)
	for len(m.Values) < count {
		data := buf[:min(block, count-len(m.Values))*parts*h.size]
		if n, err := io.ReadFull(src, data); err != nil {
			return npyReadError(r, err, fmt.Sprintf("after %d of the %d entries that its header promises", len(m.Values)+n/(parts*h.size), count))
		}
		if err := h.decode(data); err != nil {
			return r.Errorf("%w", err)
		}
	}
	if _, err := io.ReadFull(src, buf[:1]); err == nil {
		return r.Errorf("more data follows the array's %d entries", count)
	} else if !errors.Is(err, io.EOF) {
		return r.Errorf("%w", err)
	}
	if h.byColumns {
		m.Values, m.Imag = h.inOrderOfC(m.Values), h.inOrderOfC(m.Imag)
	}
	return nil
}

// inOrderOfC moves values, whose first index changes fastest, so that the last does.
func (h *npyArray) inOrderOfC(values []float64) []float64 {
	if values == nil {
		return nil
	}
	moved := make([]float64, len(values))
	for k, v := range values {
		at := 0
		for _, size := range h.shape {
			at, k = at*size+k%size, k/size
		}
		moved[at] = v
	}
	return moved
}

// indices spells the place of the entry that is stored as number k.
func (h *npyArray) indices(k int) (place string) {
	for axis := range h.shape {
		if h.byColumns {
			place, k = fmt.Sprintf("%s[%d]", place, k%h.shape[axis]), k/h.shape[axis]
		} else {
			size := h.shape[len(h.shape)-1-axis]
			place, k = fmt.Sprintf("[%d]%s", k%size, place), k/size
		}
	}
	return place
}

func npyReadError(r *text.Reader, err error, where string) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return r.Errorf("the file ends %s", where)
	}
	return r.Errorf("%w", err)
}

// readNpyHeader returns the header of an array of so many dimensions, and the
// bytes that follow it.
func readNpyHeader(r *text.Reader, dimensions int) (*npyArray, io.Reader, error) {
	src := r.Binary(npyMagic)
	if src == nil {
		if err := r.Fill(""); err != nil && !errors.Is(err, io.EOF) {
			return nil, nil, err
		}
		return nil, nil, r.Errorf("the file does not start like a NumPy array")
	}
	var start [len(npyMagic) + 2]byte
	if _, err := io.ReadFull(src, start[:]); err != nil {
		return nil, nil, npyReadError(r, err, "inside its header")
	}
	var length [4]byte
	lengthBytes := length[:]
	switch version := start[len(npyMagic)]; version {
	case 1:
		lengthBytes = length[:2]
	case 2, 3:
	default:
		return nil, nil, r.Errorf("version %d of the NumPy format is not known", version)
	}
	if _, err := io.ReadFull(src, lengthBytes); err != nil {
		return nil, nil, npyReadError(r, err, "inside its header")
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > maxNpyHeader {
		return nil, nil, r.Errorf("the header of %d bytes is over the limit of %d", size, maxNpyHeader)
	}
	dict := make([]byte, size)
	if _, err := io.ReadFull(src, dict); err != nil {
		return nil, nil, npyReadError(r, err, "inside its header")
	}
	h, err := parseNpyDict(string(dict), dimensions)
	if err != nil {
		return nil, nil, r.Errorf("%w", err)
	}
	return h, src, nil
}

func parseNpyDict(dict string, dimensions int) (*npyArray, error) {
	descr, order, shape := npyDescr.FindStringSubmatch(dict), npyOrder.FindStringSubmatch(dict), npyShape.FindStringSubmatch(dict)
	if order == nil || shape == nil {
		return nil, fmt.Errorf("the header %s lacks the order or the shape", text.Quote(dict))
	}
	if descr == nil {
		return nil, fmt.Errorf("the array does not hold plain numbers (%s): save it with astype(float)", text.Quote(dict))
	}
	h := &npyArray{m: &Matrix{Format: NumPy}, order: binary.LittleEndian, kind: descr[2][0], byColumns: order[1] == "True"}
	if descr[1] == ">" {
		h.order = binary.BigEndian
	}
	h.size, _ = text.ParseInt([]byte(descr[2][1:])) // the pattern admits only digits
	switch h.kind {
	case 'c':
		h.m.Field, h.kind, h.size = Complex, 'f', h.size/2
	case 'b', 'i', 'u':
		h.m.Field = Integer
	}
	axes := npyAxes(shape[1])
	if len(axes) != dimensions {
		return nil, fmt.Errorf("the array has %s, but must have %d", text.Count(len(axes), "dimension", "dimensions"), dimensions)
	}
	h.count = 1
	for _, axis := range axes {
		size, err := text.ParseInt([]byte(axis))
		if err != nil {
			return nil, fmt.Errorf("the array's shape: %w", err)
		}
		if size < 0 || size > text.MaxEntries || h.count*size > text.MaxEntries {
			return nil, fmt.Errorf("the array's shape %s is negative, or over the limit of %d entries", text.Quote(shape[1]), text.MaxEntries)
		}
		h.shape, h.count = append(h.shape, size), h.count*size
	}
	return h, nil
}

func npyAxes(shape string) []string {
	return strings.FieldsFunc(shape, func(c rune) bool { return c == ',' || c == ' ' || c == 'L' })
}

// decode appends the entries in data to the matrix.
func (h *npyArray) decode(data []byte) error {
	m := h.m
	for ; len(data) > 0; data = data[h.size:] {
		var e Entry
		var err error
		if e.Value, err = h.number(data); err == nil && m.Field == Complex {
			data = data[h.size:]
			e.Imag, err = h.number(data)
		}
		if err != nil {
			return fmt.Errorf("entry %s: %w", h.indices(len(m.Values)), err)
		}
		m.addValue(e)
	}
	return nil
}

// number decodes the number at the start of data.
func (h *npyArray) number(data []byte) (float64, error) {
	var word uint64
	var float float64
	switch h.size {
	case 1:
		word = uint64(data[0])
	case 2:
		word = uint64(h.order.Uint16(data))
		float = halfToFloat(uint16(word))
	case 4:
		word = uint64(h.order.Uint32(data))
		float = float64(math.Float32frombits(uint32(word)))
	default:
		word = h.order.Uint64(data)
		float = math.Float64frombits(word)
	}
	if h.kind == 'f' {
		if math.IsNaN(float) || math.IsInf(float, 0) {
			return 0, fmt.Errorf("%v is not allowed: entries must be finite", float)
		}
		return float, nil
	}
	unused := 64 - 8*h.size
	signed := int64(word<<unused) >> unused
	if h.kind == 'i' && signed < 0 {
		v, err := exactFloat(uint64(-signed), "-")
		return -v, err
	}
	return exactFloat(word, "")
}

func exactFloat(magnitude uint64, sign string) (float64, error) {
	if bits.Len64(magnitude)-bits.TrailingZeros64(magnitude) <= 53 {
		return float64(magnitude), nil
	}
	return 0, text.CheckExact(fmt.Append([]byte(sign), magnitude), float64(magnitude))
}

// halfToFloat decodes IEEE 754 binary16: a sign, 5 bits of exponent, 10 of fraction.
func halfToFloat(half uint16) float64 {
	exponent, fraction := int(half>>10&31), float64(half&1023)
	var v float64
	switch {
	case exponent == 0:
		v = fraction / (1 << 24)
	case exponent < 31:
		v = (1024 + fraction) * float64(int(1)<<exponent) / (1 << 25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		v = math.NaN()
	}
	if half>>15 == 1 {
		return -v
	}
	return v
}
