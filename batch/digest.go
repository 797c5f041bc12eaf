package batch

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"slices"
	"unsafe"

	"github.com/zeebo/xxh3"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/qap"
)

// A digest is the form that Result.Key and Result.Problem are hashed from. Result files store both, so the
// form must never change: a new setting is added under a name of its own, and only when it is not at its
// default. Paths, workers and best-known values are left out, as they change no answer.
type digest []byte

func (d *digest) text(name, value string) {
	if value != "" {
		d.number(name, uint64(len(value)))
		*d = append(*d, value...)
	}
}

func (d *digest) number(name string, value uint64) {
	if value != 0 {
		*d = binary.AppendUvarint(append(append(*d, name...), 0), value)
	}
}

func (d *digest) flag(name string, on bool) {
	if on {
		d.number(name, 1)
	}
}

// addBlock adds the hash of a slice's memory, which is little-endian on every supported CPU.
func addBlock[T float64 | int32 | int | qap.Pair](d *digest, name string, values []T) {
	if len(values) > 0 {
		sum := xxh3.Hash128(unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), len(values)*int(unsafe.Sizeof(values[0])))).Bytes()
		d.number(name, uint64(len(values)))
		*d = append(*d, sum[:]...)
	}
}

func (d *digest) matrices(name string, layers ...*format.Matrix) {
	for _, m := range layers {
		if m != nil {
			d.number(name, uint64(m.Rows))
			d.number("symmetry", uint64(m.Symmetry))
			d.flag("edges", m.Format == format.EdgeList)
			addBlock(d, "row", m.Row)
			addBlock(d, "col", m.Col)
			addBlock(d, "values", m.Values)
			addBlock(d, "imag", m.Imag)
		}
	}
}

// general adds a matrix from memory, which may not have passed the solver's checks yet.
func (d *digest) general(name string, g blas64.General) {
	d.number(name, uint64(g.Rows))
	d.number("cols", uint64(g.Cols))
	d.number("stride", uint64(g.Stride))
	addBlock(d, "values", g.Data)
}

// dense adds the entries of a matrix, whatever its stride.
func (d *digest) dense(name string, g blas64.General) {
	if wellFormed(g) {
		d.number(name, uint64(g.Rows))
		addBlock(d, "values", format.FromDense(g).Values)
	}
}

// wellFormed is false for a matrix that is absent, or that a solver refuses.
func wellFormed(g blas64.General) bool {
	return g.Rows > 0 && g.Cols > 0 && g.Stride >= g.Cols && len(g.Data) >= g.Cols && (len(g.Data)-g.Cols)/g.Stride >= g.Rows-1
}

func (d *digest) constraints(fixed, forbidden []qap.Pair, start []int) {
	addBlock(d, "fixed", fixed)
	addBlock(d, "forbidden", forbidden)
	addBlock(d, "start", start)
}

// pairSet adds pairs whose order and repeats mean nothing.
func (d *digest) pairSet(name string, pairs []qap.Pair) {
	if len(pairs) > 0 {
		pairs = slices.Clone(pairs)
		slices.SortFunc(pairs, func(p, q qap.Pair) int { return cmp.Or(p.Item-q.Item, p.Location-q.Location) })
		addBlock(d, name, slices.Compact(pairs))
	}
}

// An entrySum digests the entries of a sparse matrix in whatever order they come.
type entrySum uint64

func (s *entrySum) add(row, col int, value float64) {
	var entry [16]byte
	binary.LittleEndian.PutUint64(entry[:], uint64(row)<<32|uint64(uint32(col)))
	binary.LittleEndian.PutUint64(entry[8:], math.Float64bits(value))
	*s += entrySum(xxh3.Hash(entry[:]))
}

// addEdge adds the entries that an edge sets in the adjacency matrix.
func (s *entrySum) addEdge(from, to int, weight float64, directed bool) {
	if weight == 0 {
		return
	}
	s.add(from, to, weight)
	if !directed && from != to {
		s.add(to, from, weight)
	}
}

func problemDigest(k Kind, p problem) string {
	d := make(digest, 0, 128)
	d.text("kind", string(k))
	p.digest(&d)
	return hex.EncodeToString(binary.BigEndian.AppendUint64(d[:0], xxh3.Hash(d)))
}

func (d *digest) data(in *Instance) {
	d.text("id", in.job.ID())
	d.text("kind", string(in.job.Kind()))
	d.matrices("a", in.a.layers...)
	d.matrices("b", in.b.layers...)
	d.matrices("linear", in.linear)
	const usualLabel = 18 // bytes, with its name
	*d = slices.Grow(*d, usualLabel*(len(in.a.Labels)+len(in.b.Labels)))
	for _, label := range in.a.Keys() {
		d.text("item", label)
	}
	for _, label := range in.b.Keys() {
		d.text("location", label)
	}
}

func (d *digest) settings(j *Job, params map[string]any) {
	s := &j.settings
	d.text("method", string(s.Method))
	d.number("time", uint64(s.Limits.Time))
	if effortOf(s) != 1 {
		d.number("effort", math.Float64bits(s.Limits.Effort))
	}
	d.number("iterations", uint64(s.Iterations))
	if s.Limits.Target != nil {
		d.text("target", s.Limits.Target.String())
	}
	d.text("kernel", s.Kernel.String())
	if params != nil {
		for _, name := range slices.Sorted(maps.Keys(params)) {
			d.text(name, fmt.Sprint(params[name]))
		}
	}
	d.flag("history", j.history)
	d.flag("rounds", j.rounds)
	d.flag("bound", s.Bound)
}

// fingerprint identifies a job, apart from its seed.
type fingerprint [16]byte

func fingerprintOf(in *Instance, params map[string]any) fingerprint {
	d := make(digest, 0, 256)
	d.data(in)
	in.job.spec().key(&d, in)
	d.settings(in.job, params)
	return xxh3.Hash128(d).Bytes()
}

func (f fingerprint) key(seed uint64) string {
	var both [len(f) + 8]byte
	binary.LittleEndian.PutUint64(both[copy(both[:], f[:]):], seed)
	sum := xxh3.Hash128(both[:]).Bytes()
	return hex.EncodeToString(sum[:])
}

// quadratic adds what a QAP has, whether its distances are a matrix or a space.
func (d *digest) quadratic(terms []qap.Term, linear blas64.General, maximize bool, fixed, forbidden []qap.Pair) {
	for _, term := range terms {
		d.dense("a", term.A)
		d.dense("b", term.B)
	}
	d.dense("linear", linear)
	d.flag("maximize", maximize)
	d.pairSet("fixed", fixed)
	d.pairSet("forbidden", forbidden)
}
