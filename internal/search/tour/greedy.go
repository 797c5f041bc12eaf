package tour

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/nearest"
)

// fragments is a set of disjoint paths.
type fragments struct {
	links [][2]int32 // an item's neighbours on its path, or None
	// otherEnd leads from each end of a path to the other.
	otherEnd []int32
	count    int
}

// greedy adds the shortest edges that keep the items in paths, from the lists and then from lists among the paths'
// ends. It strings together the paths that remain.
func (s *Search) greedy(lists *nearest.Lists) ([]int32, error) {
	n := s.Distances.Len()
	f := fragments{links: slices.Repeat([][2]int32{{nearest.None, nearest.None}}, n), otherEnd: make([]int32, n), count: n}
	for i := range f.otherEnd {
		f.otherEnd[i] = int32(i)
	}
	for ends := grow.Identity(nil, n); ; {
		before := f.count
		f.joinAll(ends, lists)
		if f.count == 1 || float64(before-f.count) < leastJoined*float64(before) || s.ended() {
			return f.concatenate(), nil
		}
		ends = slices.DeleteFunc(ends, func(i int) bool { return !f.isEnd(int32(i)) })
		var err error
		lists, err = s.neighbours(ends, float64(len(ends))/float64(n))
		if err != nil {
			return nil, err
		}
	}
}

func (f *fragments) isEnd(i int32) bool { return f.links[i][1] == nearest.None }

// joinAll tries the listed edges, the shortest first.
func (f *fragments) joinAll(items []int, lists *nearest.Lists) {
	type edge struct {
		length float64
		a, b   int32
	}
	edges := make([]edge, 0, len(items)*greedyCandidates)
	for i, item := range items {
		neighbours, distances := lists.Of(i)
		for k, j := range neighbours[:greedyCandidates] {
			if j != nearest.None {
				edges = append(edges, edge{distances[k], int32(item), int32(items[j])})
			}
		}
	}
	slices.SortFunc(edges, func(e, g edge) int { return cmp.Compare(e.length, g.length) })
	for _, e := range edges {
		if f.isEnd(e.a) && f.isEnd(e.b) && f.otherEnd[e.a] != e.b {
			farA, farB := f.otherEnd[e.a], f.otherEnd[e.b]
			f.otherEnd[farA], f.otherEnd[farB] = farB, farA
			f.links[e.a] = [2]int32{e.b, f.links[e.a][0]}
			f.links[e.b] = [2]int32{e.a, f.links[e.b][0]}
			f.count--
		}
	}
}

func (f *fragments) concatenate() []int32 {
	order := make([]int32, 0, len(f.links))
	for first := range int32(len(f.links)) {
		if !f.isEnd(first) || f.otherEnd[first] < first {
			continue
		}
		for previous, item := int32(nearest.None), first; item != nearest.None; {
			order = append(order, item)
			next := f.links[item][0]
			if next == previous {
				next = f.links[item][1]
			}
			previous, item = item, next
		}
	}
	return order
}
