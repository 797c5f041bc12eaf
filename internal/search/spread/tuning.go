package spread

// The parameters of the search. Work is in ticks, about nanoseconds.
const (
	// The work at effort 1, after the first greedy set: itemWork for each item within a range, and that of so many more
	// greedy passes.
	itemWork, leastWork, mostWork, greedyPasses = 4e5, 3e7, 8e8, 1.5
	// The greedy set and its farthest pair are finished whatever the limit if they take at most this work.
	smallWork = 4e7
	// Otherwise the farthest pair gets the work of firstRows rows, or of a tenth of the greedy pass, before that pass, and
	// pairShare of the budget after it.
	firstRows, pairShare = 4, 0.2

	// Up to mostForProof items, a tree search tries to prove the best set optimal with proofShare of the budget, and at
	// most mostProofWork. Before it, the chains get warmUpWork for each pair.
	mostForProof, proofShare, mostProofWork, warmUpWork = 512, 0.5, 3e7, 50

	// Without a time limit so many chains run, or one if a greedy pass is more than dearGreedy of the budget.
	untimedChains, dearGreedy = 2, 0.1
	// The chains report after each round of this work.
	roundWork = 4e6
	// One move in so many inserts an item by force, while the set lacks at most mostLacking items.
	forceOdds, mostLacking = 200, 1

	// A list of neighbours reaches beyond the threshold, so far that it has from leastExcess to mostExcess times the
	// entries within it, and spareEntries more.
	leastExcess, mostExcess, spareEntries = 1.3, 2, 16
	// A chain keeps cachedForAnItem entries for each item, and leastCached more.
	cachedForAnItem, leastCached = 32, 1 << 21
)
