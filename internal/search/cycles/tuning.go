package cycles

// The parameters of the searches. None bears on whether a bound is right. Work is in ticks, about nanoseconds.
const (
	// The arc to restore is the best of restoreSamples. One arc to remove in randomOdds is drawn at random.
	restoreSamples, randomOdds = 60, 200
	// A pool holds at most so many entries for each arc, and leastPool more.
	poolForAnArc, leastPool = 16, 1 << 17

	// An arc's length grows by stiffness when its load exceeds its weight by that weight.
	stiffness = 0.5
	// Each round of a packing adds cycles, and then moves the lengths' centre so many times, after so many sweeps each.
	centresInARound, sweepsForACentre = 6, 4
	// One step on a cycle takes so many iterations of Newton's method.
	newtonSteps = 3
	// A cycle is added if its length is below 1 by this much. Each arc adds hopLength, which favours cycles of few arcs.
	violation, hopLength = 1e-3, 1e-6
	// A search for short cycles settles at most so many vertices.
	mostSettled = 1 << 14
	// The search for cuts ignores arcs up to leastLength, and links each arc with at most mostLinks others.
	leastLength, mostLinks = 0.05, 16
	// A packing has converged after so many rounds that gain less than a share of it.
	patience, leastGain = 12, 1e-4

	// Following one arc in a traversal and in Dijkstra's method, and visiting one entry of a cycle.
	arcTicks, dijkstraTicks, entryTicks = 6, 25, 2
)
