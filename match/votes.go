package match

import (
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
)

// record is a search's settings, and what it has to report besides the driver's outcome.
type record struct {
	settings permopt.Settings // folded
	votes    votes
	nodes    int64
}

// vote takes the answer of an independent search, and the matching that it shows.
func (r *record) vote(run *engine.Run, answer, matching []int, cost func([]int) qap.Value) {
	r.votes.add(matching)
	if r.settings.Restart != nil {
		r.settings.Restart(run.Describe(answer, cost(answer)))
	}
}

func (r *record) describeVotes(result *Result) {
	result.Restarts = max(len(r.votes), 1)
	result.Agreement = r.votes.agreement(result.Permutation)
	if result.Restarts == 1 && (result.Stop == permopt.Optimal || named(&r.settings)) {
		result.Agreement = slices.Repeat([]float64{1}, len(result.Permutation))
	}
}

// votes keeps the matchings of the first independent searches.
type votes [][]int32

// mostVotes bounds the matchings that are kept, and so their memory.
func mostVotes(vertices int) int {
	const entries, least, most = 1 << 21, 4, 1000
	return min(max(entries/max(vertices, 1), least), most)
}

func (v *votes) add(matching []int) {
	if len(*v) < mostVotes(len(matching)) {
		answer := make([]int32, len(matching))
		for vertex, partner := range matching {
			answer[vertex] = int32(partner)
		}
		*v = append(*v, answer)
	}
}

// agreement returns the share of the votes that back each pair of a matching. The vote that is most like the matching
// is taken to be its origin, and is left out, as a search cannot confirm itself. With no other vote, all shares are 0.
func (v votes) agreement(matching []int) []float64 {
	shares := make([]float64, len(matching))
	if len(v) < 2 {
		return shares
	}
	origin, mostShared := 0, 0
	for index, answer := range v {
		shared := 0
		for vertex, partner := range matching {
			if int(answer[vertex]) == partner {
				shares[vertex]++
				shared++
			}
		}
		if shared > mostShared {
			origin, mostShared = index, shared
		}
	}
	for vertex, partner := range matching {
		shares[vertex] -= indicator(int(v[origin][vertex]) == partner)
		shares[vertex] /= float64(len(v) - 1)
	}
	return shares
}

// unconfirmed reports whether other searches ran, and yet most of a result's pairs were found by hardly any of them.
func unconfirmed(r *Result) bool {
	const hardlyAny, most = 0.05, 0.75
	pairs, lone := 0.0, 0.0
	for vertex, share := range r.Agreement {
		if r.Permutation[vertex] != unmatched {
			pairs++
			lone += indicator(share <= hardlyAny)
		}
	}
	return r.Restarts > 1 && lone > most*pairs
}
