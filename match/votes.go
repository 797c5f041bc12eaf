package match

// votes keeps the matchings of the first independent searches.
type votes [][]int32

// mostVotes bounds the matchings that are kept, and so their memory.
func mostVotes(vertices int) int { return min(max(1<<21/max(vertices, 1), 4), 1000) }

func (v *votes) add(matching []int) {
	if len(*v) < mostVotes(len(matching)) {
		answer := make([]int32, len(matching))
		for vertex, partner := range matching {
			answer[vertex] = int32(partner)
		}
		*v = append(*v, answer)
	}
}

// agreement returns the number of votes, and the share of them that back each pair of a matching. With no others, the
// matching is its own vote.
func (v *votes) agreement(matching []int) (int, []float64) {
	if len(*v) == 0 {
		v.add(matching)
	}
	shares := make([]float64, len(matching))
	for _, answer := range *v {
		for vertex, partner := range matching {
			shares[vertex] += indicator(int(answer[vertex]) == partner)
		}
	}
	for vertex := range shares {
		shares[vertex] /= float64(len(*v))
	}
	return len(*v), shares
}

// unconfirmed reports whether three quarters of a result's pairs are backed by at most one of several votes, or a twentieth.
func unconfirmed(r *Result) bool {
	pairs, lone := 0, 0
	for vertex, share := range r.Agreement {
		if r.Permutation[vertex] != unmatched {
			pairs++
			if share < max(1.5/float64(r.Restarts), 0.05) {
				lone++
			}
		}
	}
	return r.Restarts > 1 && 4*lone > 3*pairs
}
