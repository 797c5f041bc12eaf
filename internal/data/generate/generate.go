// Package generate makes QAP instances and graphs from their names. A name
// gives the same data on every machine and in every release.
package generate

import (
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/system/machine"
)

// MaxEdges is the most edges of a generated graph.
const MaxEdges = 100_000_000

// Names lists the forms of name, for help texts.
const Names = `QAP instances:
  tai50a, tai100a, tai64c, tai256c   QAPLIB's own
  tai-a-like-N                       uniform random flows and distances
  tai-b-like-N                       clustered locations, flows of very unequal size
  sko-like-N                         a grid, and small random flows
Graphs:
  H(D,Q), GH(Q1,Q2,...)              Hamming graphs; H-3-5 is H(3,5) too
  J(V,K), K(V,K)                     Johnson and Kneser graphs
  band-N-K                           a random matrix of bandwidth K, relabelled
  mesh-N, mesh-WxH                   a triangulated grid, relabelled
  planted-a-N-D, planted-b-N-D-P     a random graph of mean degree D, and its relabelled
                                     copy without P percent of the edges
A random one takes a seed: sko-like-100-s7. The default is 1.`

// Instance is a checked name. Its data is made only when asked for.
type Instance struct {
	// Name is the usual spelling.
	Name string
	// N is the number of items or vertices.
	N int
	// Edges bounds the number of edges of a graph.
	Edges int
	// BestKnown is the published objective of a QAPLIB instance, or 0. It is
	// for reports; no solver may see it.
	BestKnown int64

	qap   func(a, b blas64.General)
	graph func(g *format.Matrix)
}

// family makes instances from the numbers in a name.
type family struct {
	form        string
	least, most int // numbers
	seeded      bool
	describe    func(numbers []int, seed uint64) (Instance, error)
}

var families = map[string]family{
	"tai-a-like": {"tai-a-like-N", 1, 1, true, seededQAP(uniform)},
	"tai-b-like": {"tai-b-like-N", 1, 1, true, seededQAP(clustered)},
	"sko-like":   {"sko-like-N", 1, 1, true, seededQAP(gridded)},
	"h":          {"H(D,Q)", 2, 2, false, hamming},
	"gh":         {"GH(Q1,Q2,...)", 1, 32, false, generalHamming},
	"j":          {"J(V,K)", 2, 2, false, johnson},
	"k":          {"K(V,K)", 2, 2, false, kneser},
	"band":       {"band-N-K", 2, 2, true, band},
	"mesh":       {"mesh-N or mesh-WxH", 1, 2, true, mesh},
	"planted-a":  {"planted-a-N-D", 2, 2, true, plantedOriginal},
	"planted-b":  {"planted-b-N-D-P", 2, 3, true, plantedCopy},
}

var (
	namePattern = regexp.MustCompile(`^([a-z-]*[a-z])(?:-(\d+(?:[-x]\d+)*)|\((\d+(?:,\d+)*)\))(?:-s(\d+))?$`)
	digits      = regexp.MustCompile(`\d+`)
)

// Parse checks a name, in any case, against the forms in Names and the limits.
func Parse(name string) (Instance, error) {
	plain := strings.ToLower(strings.ReplaceAll(name, " ", ""))
	if in, ok := published[plain]; ok {
		in.Name = plain
		return in, nil
	}
	parts := namePattern.FindStringSubmatch(plain)
	if parts == nil || families[parts[1]].describe == nil {
		return Instance{}, fmt.Errorf("cannot generate %s: the names are tai50a, tai100a, tai64c, tai256c, tai-a-like-N, tai-b-like-N, sko-like-N, "+
			"H(D,Q), GH(Q1,Q2,...), J(V,K), K(V,K), band-N-K, mesh-N, planted-a-N-D and planted-b-N-D-P", text.Quote(name))
	}
	f, numbers := families[parts[1]], digits.FindAllString(parts[2]+parts[3], -1)
	in, err := f.parse(numbers, parts[4])
	if err != nil {
		return Instance{}, fmt.Errorf("cannot generate %s: %w", text.Quote(name), err)
	}
	in.Name = plain
	if !f.seeded {
		in.Name = strings.ToUpper(parts[1]) + "(" + strings.Join(numbers, ",") + ")"
	}
	return in, nil
}

func (f family) parse(spelt []string, speltSeed string) (Instance, error) {
	if len(spelt) < f.least || len(spelt) > f.most || speltSeed != "" && !f.seeded {
		return Instance{}, fmt.Errorf("the form is %s", f.form)
	}
	numbers := make([]int, len(spelt))
	for i, number := range spelt {
		var err error
		if numbers[i], err = strconv.Atoi(number); err != nil || numbers[i] > text.MaxSparse {
			return Instance{}, fmt.Errorf("%s is over the limit of %d", text.Quote(number), text.MaxSparse)
		}
	}
	seed := uint64(1)
	if speltSeed != "" {
		var err error
		if seed, err = strconv.ParseUint(speltSeed, 10, 64); err != nil {
			return Instance{}, fmt.Errorf("the seed %s is over 2^64 - 1", text.Quote(speltSeed))
		}
	}
	return f.describe(numbers, seed)
}

// stream returns the random numbers of one size and seed. The constant keeps
// them unrelated to those of a search with the same seed.
func stream(seed uint64, n int) *random.Source {
	source := random.New(seed, 0x67656e<<32|uint64(n))
	return &source
}

// IsGraph reports whether the instance is a graph, as opposed to a QAP.
func (in Instance) IsGraph() bool { return in.graph != nil }

// QAP makes the two matrices of an instance that is not a graph.
func (in Instance) QAP() (a, b blas64.General) {
	a = blas64.General{Rows: in.N, Cols: in.N, Stride: in.N, Data: make([]float64, in.N*in.N)}
	b = a
	b.Data = make([]float64, in.N*in.N)
	in.qap(a, b)
	return a, b
}

// Graph makes a graph, as a symmetric pattern that lists each edge once.
func (in Instance) Graph() *format.Matrix {
	g := &format.Matrix{
		Rows: in.N, Cols: in.N, Sparse: true, Field: format.Pattern, Symmetry: format.Symmetric, Format: format.MatrixMarket,
		Row: make([]int32, 0, in.Edges), Col: make([]int32, 0, in.Edges),
	}
	in.graph(g)
	return g
}

// Write writes a QAP in QAPLIB's format, or a graph in Matrix Market's.
func (in Instance) Write(w io.Writer) error {
	if err := in.checkFits(machine.Budget()); err != nil {
		return err
	}
	if in.IsGraph() {
		return format.WriteMatrixMarket(w, in.Graph())
	}
	a, b := in.QAP()
	return format.WriteQAPLIB(w, a, b)
}

// checkFits returns an error if making the data could take more than budget bytes.
func (in Instance) checkFits(budget int64) error {
	need := 16 * int64(in.N) * int64(in.N)
	if in.IsGraph() {
		// Labels, and edges with their sort keys; a planted copy holds its original too.
		need = 8*int64(in.N) + 32*int64(in.Edges)
	}
	if need > budget {
		return fmt.Errorf("%s needs about %s of memory, and the limit is %s", in.Name, machine.FormatBytes(need), machine.FormatBytes(budget))
	}
	return nil
}
