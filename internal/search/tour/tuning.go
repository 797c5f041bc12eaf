package tour

// The parameters of the search. Work is in ticks, about nanoseconds.
const (
	// The work at effort 1 is the lesser of two lines in the number of items, and at least leastWork.
	leastWork, smallItemWork = 6e7, 2e5
	largeWork, largeItemWork = 1.5e9, 1e4
	// Moves join an item to one of its so many nearest, and the construction to one of fewer.
	candidates, greedyCandidates = 8, 4
	// The lists of neighbours may take neighbourWork at effort 1 on all cores together, or neighbourShare of a time limit.
	// If that does not pay for all pairs, each point is compared with at most mostBreadth others, which takes
	// forestOverhead times as long for each pair.
	neighbourWork, neighbourShare = 1e10, 0.3
	mostBreadth, forestOverhead   = 1 << 14, 4
	// The construction gives up joining paths once a round joins less than this share of them.
	leastJoined = 0.02
	// A kick swaps two stretches of at most so many items each.
	longestKick = 30
	// The search reports after at least so much work, and so many distances' work for each item.
	roundWork, roundDistances = 2e6, 20
	// A move must gain this share of the lengths that it removes, which is far above their rounding.
	gainTolerance = 1e-13
	// The cache holds about so many distances for each item, and at most mostCached.
	cachedForAnItem, mostCached = 64, 1 << 20
	// Weighing one move, apart from the distances that it has to compute.
	moveTicks = 12
)
