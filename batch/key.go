package batch

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"unsafe"

	"github.com/zeebo/xxh3"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/match"
	"github.com/permopt/permopt/qap"
)

// A digest is a job's id, data and settings, in the form that keys are hashed from. Result files store
// keys, so the form must never change: a new setting is added under a name of its own, and only when it
// is not at its default. Paths, workers and best-known values are left out, as they change no answer.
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

func (d *digest) constraints(maximize bool, fixed, forbidden []qap.Pair, start []int) {
	d.flag("maximize", maximize)
	addBlock(d, "fixed", fixed)
	addBlock(d, "forbidden", forbidden)
	addBlock(d, "start", start)
}

func (d *digest) data(in *Instance) {
	j := in.job
	if p := j.problem; p != nil {
		for _, term := range append([]qap.Term{{A: p.A, B: p.B}}, p.Layers...) {
			d.general("a", term.A)
			d.general("b", term.B)
		}
		d.general("linear", p.Linear)
		d.constraints(p.Maximize, p.Fixed, p.Forbidden, p.Start)
		return
	}
	d.matrices("a", in.a...)
	d.matrices("b", in.b...)
	d.matrices("linear", in.linear)
	for _, label := range in.items.Labels {
		d.text("item", label)
	}
	for _, label := range in.locations.Labels {
		d.text("location", label)
	}
	d.constraints(j.maximize, in.fixed, in.forbidden, in.start)
	d.flag("adopted", j.padding == match.Adopted)
	d.flag("directed", j.directed != nil && *j.directed)
	d.flag("undirected", j.directed != nil && !*j.directed)
	d.flag("drop_zeros", j.dropZeros)
}

func (d *digest) settings(j *Job, params map[string]any) {
	s := &j.settings
	d.text("method", string(s.Method))
	d.number("time", uint64(s.TimeLimit))
	if effortOf(s) != 1 {
		d.number("effort", math.Float64bits(s.Effort))
	}
	d.number("iterations", uint64(s.Iterations))
	if s.Target != nil {
		d.text("target", s.Target.String())
	}
	d.text("kernel", s.Kernel.String())
	if params != nil {
		for _, name := range slices.Sorted(maps.Keys(params)) {
			d.text(name, fmt.Sprint(params[name]))
		}
	}
	d.flag("history", j.history)
	d.flag("rounds", j.rounds)
	for kind, path := range j.outputs {
		if path != "" {
			d.text(outputKinds[kind].key, filepath.Base(path))
		}
	}
}

// fingerprint identifies a job, apart from its seed.
type fingerprint [16]byte

func fingerprintOf(in *Instance, params map[string]any) fingerprint {
	d := make(digest, 0, 256)
	d.text("id", in.job.ID())
	d.text("kind", string(in.job.rules().kind))
	d.data(in)
	d.settings(in.job, params)
	return xxh3.Hash128(d).Bytes()
}

func (f fingerprint) key(seed uint64) string {
	var both [len(f) + 8]byte
	binary.LittleEndian.PutUint64(both[copy(both[:], f[:]):], seed)
	sum := xxh3.Hash128(both[:]).Bytes()
	return hex.EncodeToString(sum[:])
}
