package qap

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/kernels"
)

// ErrInfeasible is wrapped by the error for constraints that no answer can meet.
var ErrInfeasible = feasible.ErrNone

// free marks an item or location without a fixed partner.
const free = -1

// Reduction turns a [Problem] into an [Instance] and maps answers back. It drops the fixed pairs, whose
// interactions become linear costs; fills empty locations with items that have no flow; negates a maximised
// objective; subtracts a value that fills most of a matrix; and lets items and locations trade roles when that makes A the sparser matrix.
//
// The zero value is ready to use, and later loads reuse its memory.
type Reduction struct {
	instance Instance
	level    kernels.Level
	meter    clock.Meter

	problem     Problem
	given       []Term
	integer     bool
	bound       float64  // on the magnitude of the objective
	nonzeros    [][2]int // of A and B, term by term
	backgrounds [][2]float64
	largest     []float64 // of A and B, term by term, and of any linear costs

	locationOf, itemAt []int // the fixed pairs, by item and by location
	items, locations   []int // the user's index of each one that is not fixed
	fixed              []int // the items that are
	exchanged          bool  // the instance assigns locations to items
	constant           int64 // the cost among the fixed pairs, and of the backgrounds
	constantKnown      bool
	matrices           [][]float64
	used               int
	scratch            []int
	matcher            assign.Matcher
	reader             dense.Reader
	penalties          dense.Penalties
	products           anyProducts
}

// Load checks the problem and reduces it. The instance may share memory with the problem, and is valid
// until the next Load.
func (r *Reduction) Load(pr *Problem) (*Instance, error) {
	return r.LoadContext(context.Background(), pr, kernels.Auto)
}

// LoadContext is Load on the kernels of a level. It always finishes checking the problem and finding a feasible answer.
// If ctx ends after that, it returns ctx's error and an instance with nothing but N, Start, Given and Integer, which is
// enough for Expand and Objective.
func (r *Reduction) LoadContext(ctx context.Context, pr *Problem, level kernels.Level) (*Instance, error) {
	r.level = level
	if err := r.validate(pr); err != nil {
		return nil, err
	}
	r.items, r.locations = unfixed(r.items, r.locationOf), unfixed(r.locations, r.itemAt)
	r.used, r.constant, r.constantKnown = 0, 0, len(pr.Fixed) == 0
	r.chooseSides()

	in := &r.instance
	in.N, in.Integer, in.Terms = len(r.locations), r.integer, in.Terms[:0]
	r.reduceForbidden()
	if err := r.reduceStart(); err != nil {
		return nil, err
	}
	// Small problems are reduced whatever the time, since that takes no longer than checking them did.
	r.meter.Watch(context.Background())
	if len(r.itemAt) > 100 {
		r.meter.Watch(ctx)
	}
	for t, term := range r.given {
		a, b := r.restrict(term.A, r.items, r.backgrounds[t][0], r.sign()), r.restrict(term.B, r.locations, r.backgrounds[t][1], 1)
		if r.exchanged {
			a, b = b, a
		}
		in.Terms = append(in.Terms, Term{a, b})
	}
	r.reduceLinear()
	if r.meter.Stopped() {
		*in = Instance{N: in.N, Terms: in.Terms[:0], Forbidden: in.Forbidden[:0], Start: in.Start, Given: in.Given, Integer: in.Integer}
		r.constantKnown = false
		return in, ctx.Err()
	}
	in.coarse = r.coarseCosts()
	return in, nil
}

// coarseCosts returns the size from which a real objective must hold a penalty, and has lost digits to it, or 0 if none does.
func (r *Reduction) coarseCosts() float64 {
	if r.integer {
		return 0
	}
	r.penalties.Reset()
	for t, term := range r.given {
		r.penalties.Add(term.A, r.largest[2*t])
		r.penalties.Add(term.B, r.largest[2*t+1])
	}
	if r.problem.Linear.Rows > 0 {
		r.penalties.Add(r.problem.Linear, r.largest[2*len(r.given)])
	}
	r.penalties.Weigh()
	return 0x1p20 * r.penalties.Ordinary * float64(len(r.itemAt)*len(r.itemAt))
}

// chooseSides finds the matrices' backgrounds, and whether items and locations should trade roles.
func (r *Reduction) chooseSides() {
	// Filler items have no background, and must stay on the item side, where searches know to skip them.
	square, exact := len(r.items) == len(r.locations), r.integer && r.bound < sum.LargestWhole/16
	r.backgrounds = grow.Zeroed(r.backgrounds, len(r.given))
	surplus := 0 // of A's non-zero entries over B's
	for t, term := range r.given {
		inA, inB := r.nonzeros[t][0], r.nonzeros[t][1]
		if exact && square {
			r.backgrounds[t][0], inA = background(term.A, inA)
		}
		if exact {
			r.backgrounds[t][1], inB = background(term.B, inB)
		}
		surplus += inA - inB
		r.constantKnown = r.constantKnown && r.backgrounds[t] == [2]float64{}
	}
	r.exchanged = square && surplus > 0
}

// Expand turns a permutation of the instance into the location of each of the user's items, in dst's memory.
func (r *Reduction) Expand(dst, p []int) []int {
	dst = append(dst[:0], r.locationOf...)
	for i, k := range p {
		if item, location := r.orient(i, k); item < len(r.items) {
			dst[r.items[item]] = r.locations[location]
		}
	}
	return dst
}

// Objective costs an expanded answer from the user's own data.
func (r *Reduction) Objective(placement []int) Value {
	return cost(r.given, r.problem.Linear, r.integer, placement)
}

// Translate is Objective for an answer whose cost in the instance is known. For integer data the two differ by
// a sign and a constant, so only the first call has to cost anything.
func (r *Reduction) Translate(placement []int, cost Value) Value {
	reduced, exact := cost.Int64()
	if !exact {
		return r.Objective(placement)
	}
	reduced *= int64(r.sign())
	if !r.constantKnown {
		objective, _ := r.Objective(placement).Int64()
		r.constant, r.constantKnown = objective-reduced, true
	}
	return Int(reduced + r.constant)
}

func unfixed(dst, partners []int) []int {
	dst = dst[:0]
	for index, partner := range partners {
		if partner == free {
			dst = append(dst, index)
		}
	}
	return dst
}

func (r *Reduction) sign() float64 {
	if r.problem.Maximize {
		return -1
	}
	return 1
}

// orient maps (item, location) to the instance's (row, column), and back.
func (r *Reduction) orient(i, k int) (int, int) {
	if r.exchanged {
		return k, i
	}
	return i, k
}

// newMatrix returns a zero matrix of the instance's size.
func (r *Reduction) newMatrix() blas64.General {
	n := len(r.locations)
	if r.used == len(r.matrices) {
		r.matrices = append(r.matrices, nil)
	}
	r.matrices[r.used] = grow.Zeroed(r.matrices[r.used], n*n)
	r.used++
	return blas64.General{Rows: n, Cols: n, Stride: n, Data: r.matrices[r.used-1]}
}

// restrict returns sign * m[keep][:, keep], less the background off its diagonal, padded with zeros to the
// instance's size.
func (r *Reduction) restrict(m blas64.General, keep []int, background, sign float64) blas64.General {
	if sign == 1 && background == 0 && len(keep) == m.Rows && len(keep) == len(r.locations) {
		return m
	}
	part := r.newMatrix()
	for i := 0; i < len(keep) && r.meter.Spend(2*len(keep)); i++ {
		from := keep[i]
		dst, src := row(part, i), row(m, from)
		for j, column := range keep {
			if v := src[column] - background; v != 0 { // untouched pages of a sparse matrix cost no memory
				dst[j] = sign * v
			}
		}
		dst[i] = sign * src[from]
	}
	return part
}

func (r *Reduction) reduceForbidden() {
	in := &r.instance
	in.Forbidden = in.Forbidden[:0]
	for _, pair := range r.problem.Forbidden {
		item, itemFree := slices.BinarySearch(r.items, pair.Item)
		location, locationFree := slices.BinarySearch(r.locations, pair.Location)
		if !itemFree || !locationFree {
			continue
		}
		if len(in.Forbidden) == 0 {
			in.Forbidden = grow.Zeroed(in.Forbidden, in.N*in.N)
		}
		i, k := r.orient(item, location)
		in.Forbidden[i*in.N+k] = true
	}
}

func (r *Reduction) reduceStart() error {
	in := &r.instance
	in.Start, in.Given = grow.Identity(in.Start, in.N), len(r.problem.Start) > 0
	if !in.Given {
		if stuck := r.matcher.Repair(in.Start, in.Forbidden); stuck != nil {
			return r.infeasible(stuck)
		}
		return nil
	}
	taken := grow.Zeroed(r.scratch, in.N)
	for item, original := range r.items {
		location, _ := slices.BinarySearch(r.locations, r.problem.Start[original])
		i, k := r.orient(item, location)
		in.Start[i], taken[location] = k, 1
	}
	filler := len(r.items)
	for location := range in.N {
		if taken[location] == 0 {
			in.Start[filler] = location
			filler++
		}
	}
	return nil
}

// infeasible names rows of the instance that have one partner too few between them (Hall's condition).
func (r *Reduction) infeasible(stuck []int) error {
	const shown = 10
	original, side, other := r.items, "items", "locations"
	if r.exchanged {
		original, side, other = r.locations, "locations", "items"
	}
	names := make([]int, len(stuck))
	for i, index := range stuck {
		names[i] = original[index]
	}
	slices.Sort(names)
	list := fmt.Sprint(names[:min(len(names), shown)])
	if len(names) > shown {
		list += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	return fmt.Errorf("%w: the constraints leave %s %s only %d %s between them", ErrInfeasible, side, list, len(names)-1, other)
}
