package batch

import (
	"math"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/place"
)

// size is what a job's memory and work depend on.
type size struct {
	rows, layers, entries int
	// items counts the rows of a, and pairs the entries of a similarity and the forbidden pairs.
	items, pairs int
	// attributes counts the entries of those of a match.
	attributes         int
	directed, weighted bool
	// placing is a QAP on a space, once it is read. Its data decides which solver it gets.
	placing *place.Problem
	// kept counts the bytes of the job's data that stay in memory beside the solver's form of it.
	kept int64
	// columns counts those of a table of points that takes the place of the matrix.
	columns int
	// unread counts the bytes of the files that state no size.
	unread int64
}

// size returns what can be known before the job's files are read. It never overstates an honest file.
func (j *Job) size(f files) size {
	s := size{layers: max(1, len(j.a))}
	add := func(sources ...source) {
		for _, source := range sources {
			if m := source.matrix; source.isFrame() && m.Rows > m.Cols { // a list
				s.unread += 8 * int64(len(m.Values))
			} else if m != nil {
				s.rows = max(s.rows, source.matrix.Rows)
			} else if h := f.header(source.path); h.rows > 0 {
				s.rows = max(s.rows, h.rows)
			} else {
				s.unread += h.bytes
			}
		}
	}
	switch {
	case j.given != nil:
		return j.given.size
	case j.generate != nil:
		s.rows, s.entries = j.generate.N, j.generate.Edges
	case j.file != "":
		add(source{path: j.file})
	default:
		add(j.a...)
		add(j.b...)
	}
	return s
}

// heldBytes is the memory that the job takes while it waits.
func (j *Job) heldBytes() int64 {
	bytes := bytesOf(j.linear.matrix) + 48*int64(len(j.fixed.pairs)+len(j.forbidden.pairs)+len(j.start.names)) + int64(len(j.id))
	for _, side := range [...][]source{j.a, j.b} {
		for _, s := range side {
			bytes += bytesOf(s.matrix)
		}
	}
	if j.given != nil {
		bytes += j.given.bytes
	}
	return bytes
}

// countEntries counts those that the matrices store.
func countEntries(layers []*format.Matrix) (count int) {
	for _, m := range layers {
		count += len(m.Row)
		if !m.Sparse {
			count += min(nonzeros(m.Values)+nonzeros(m.Imag), len(m.Values))
		}
	}
	return count
}

// The estimates of work balance shards. They use only products and square roots, which round alike on
// every CPU, so that every machine makes the same split.

func denseWork(s size, settings *permopt.Settings) float64 {
	n := max(float64(s.rows), math.Sqrt(float64(s.unread/6)), 10)
	work, anytime := 50*n*n*n, true
	switch settings.Method {
	case permopt.Auto:
		work *= 30 * effortOf(settings)
	case permopt.RoTS, permopt.LpRoTS:
		if settings.Iterations > 0 {
			work = 0.1 * n * n * float64(settings.Iterations)
		}
	case permopt.Anneal:
		if settings.Iterations > 0 {
			work = 3 * float64(settings.Iterations)
		}
	case permopt.LpCP, permopt.LpNegProx, permopt.LpCPNegProx:
		work, anytime = 8*work, false
	case permopt.Exact: // A proof costs about four times as much for each further item.
		work = math.Ldexp(1, 2*int(min(n, 30)))
	case permopt.TwoOpt:
		work, anytime = work/100, false
	default:
		anytime = false
	}
	return withinLimit(work, anytime, settings)
}

func effortOf(settings *permopt.Settings) float64 {
	if settings.Limits.Effort > 0 {
		return settings.Limits.Effort
	}
	return 1
}

// withinLimit applies the time limit, all of which an anytime method uses unless it counts iterations.
func withinLimit(work float64, anytime bool, settings *permopt.Settings) float64 {
	limit := float64(settings.Limits.Time)
	if limit > 0 && (work > limit || anytime && settings.Iterations == 0) {
		return limit
	}
	return work
}
