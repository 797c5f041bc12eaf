package multilevel

// The parameters of coarsening.
const (
	// No vertex may grow heavier than this many times the mean mass of the coarsest level's.
	heaviestVertex = 3
	// Lean leaves out up to so many levels in a row that keep more than this percentage of the arcs.
	leanSkips, leanPercent     = 2, 85
	leanerSkips, leanerPercent = 5, 65
	// With fewer than one pair in so many vertices, a matching goes on to two-hop neighbours, and then to any vertices.
	twoHopBelow, anyPairBelow = 4, 10
	// Vertices are shuffled only within runs of this length, which keeps a well-numbered graph in the cache.
	shuffleRun = 512
	// The rating of an edge is raised at random by up to this share, without and with a guide.
	ratingNoise, guidedNoise = 0.2, 0.5
	// With a guide, a vertex stays single unless its best free neighbour rates this share of its best neighbour.
	leastRating = 0.3
)

// The parameters of bisection.
const (
	// Coarsening ends at so many vertices.
	coarsestBisected = 24
	// The coarsest level is bisected once, and again for each so many vertices of the graph, up to the most.
	verticesPerTry, mostInitialTries = 12, 6
	// A coarse level may miss the balance by this share of its heaviest vertex.
	coarseImbalance = 0.75
	// Refinement makes at most so many passes. Each ends after basePatience + rootPatience * sqrt(n) moves without a gain.
	mostRefinements, basePatience, rootPatience = 6, 8, 2
	// Gains below this share of all the weight are rounding errors.
	gainNoise = 1e-13
	// A vertex is on the boundary if more than about this share of its weight draws it across.
	boundaryShare = 1e-9
)

// The parameters of the eigenvectors.
const (
	// The coarsest level has at most so many vertices, or so many for each vector.
	coarsestSpectral, verticesPerVector = 40, 4
	// Each level is smoothed briefly, and then by Passes * (size of the finest level / its own)^passGrowth passes.
	shortPasses, defaultPasses, passGrowth = 4, 16, 0.75
	// So many passes cannot overflow: each grows a vector at most fourfold.
	mostPasses = 400
	// Smoothing aims to shrink the unwanted part of a vector by exp(-damping).
	damping = 8
	// The relative gap between the wanted eigenvalues and the rest is taken to lie in this range.
	leastGap, mostGap = 1e-12, 0.5
	// Gram-Schmidt is repeated, up to so many times, while it leaves less than this share of a vector's square.
	mostProjections, leastRemainder = 3, 1e-6
	// Jacobi's method makes at most so many sweeps, and skips entries below this share of their two diagonal ones.
	mostJacobiSweeps, negligibleEntry = 30, 1e-13
	// tiny stands in for a divisor of 0.
	tiny = 1e-300
)

// The work of each step in ticks (see [clock.Meter]): for a call, for each vertex and for each arc.
const (
	visitTicks                                    = 10 // a vertex or an arc, in the search for components
	matchVertexTicks, matchArcTicks               = 15, 4
	contractVertexTicks, contractArcTicks         = 10, 7
	selectTicks                                   = 15 // a vertex, in the search for the median of a key
	loadTicks, loadVertexTicks, loadArcTicks      = 50, 10, 2
	scanTicks, pushTicks                          = 2, 15 // a vertex at the start of a pass, and one on the boundary
	moveTicks, moveArcTicks                       = 50, 20
	jacobiTicks                                   = 30 // times the cube of the size
	smoothVertexTicks, smoothArcTicks             = 12, 2
	ritzVertexTicks, ritzEntryTicks, ritzArcTicks = 9, 3, 2
)
