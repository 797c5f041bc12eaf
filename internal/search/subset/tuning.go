package subset

// The parameters of the searches. None bears on whether a proof is right. Work is in ticks, about nanoseconds.
const (
	// A model is enumerated if that takes at most this work.
	enumerableWork = 3e7
	// The first set is finished whatever the limit if it takes at most this work.
	firstSetWork = 3e6

	// The work at effort 1 is that of standardTasks tasks, within a range.
	standardTasks, leastWork, mostWork = 300, 5e7, 4e9
	// A task makes tabuStepsPerItem * N swaps, unless that is more than longestTask or leaves fewer than fewestTasks.
	tabuStepsPerItem, longestTask, fewestTasks = 6, 1e8, 8

	populationSize = 12
	// The population restarts after so many tasks without a new best set.
	restartAfter = 8 * populationSize
	// While the population is not full and less than fillingShare of the budget is gone, all but one in crossoverOdds
	// tasks start from a random item.
	fillingShare, crossoverOdds = 0.5, 4
	// Lp paths get this share of the work. Each makes at most pathSteps steps in a round, and is expected to evaluate
	// pathEvaluations gradients.
	pathShare, pathSteps, pathEvaluations = 0.15, 12, 100

	// Each tabu search draws its longest tenures from these ranges: for items that came in, and for those that left.
	shortestTenureIn, longestTenureIn   = 3, 16
	shortestTenureOut, longestTenureOut = 8, 48
	// Gains that differ by less than this share of the largest count as equal.
	gainTolerance = 1e-11

	// A step of the descent on a Function tries at most so many swaps.
	mostSwapsTried = 4096
)

// pathExponents are the values of P from which the population's paths draw.
var pathExponents = [...]float64{0.25, 0.5, 0.75}

// The parameters of the Lp path.
const (
	defaultP, defaultEpsilon, defaultMaxInner = 0.75, 0.1, 100
	// Each of at most mostRounds multiplies epsilon by epsilonFactor, down to leastEpsilon.
	mostRounds, epsilonFactor, leastEpsilon = 60, 0.9, 1e-3
	// The penalty's curvature, as a share of f's, goes from -leastStrength through 0 to leastStrength.
	leastStrength = 1.0 / 64
	// Each round begins with a relative perturbation of this size, or a symmetric point would hold the path for ever.
	symmetryBreaking = 1e-3
	// An entry this near to 0 or 1 counts as binary.
	binaryTolerance = 1e-3
	// The power method estimates f's curvature from so many differences of gradients, whose steps are differenceStep
	// times the distance to the boundary.
	powerIterations, differenceStep = 6, 0.01

	// Zhang and Hager's line search: Armijo's constant, the weight of older values, and the shortest trial step.
	armijo, averaging, shortestTrial = 1e-4, 0.85, 1e-4
	// Barzilai-Borwein steps stay within a factor of stepRange of the first.
	stepRange = 1e4
	// A round ends once the square of a step is below this share of the square of x.
	stepTolerance = 1e-7
	// The projection ends once its sum is right to this share, or after so many steps.
	sumTolerance, mostNewtonSteps = 1e-10, 100
)

// The work of elementary operations, in ticks.
const (
	// A move in a sparse model, and its update of one neighbour in a tournament tree.
	sparseMoveTicks, neighbourTicks = 60, 25
	// For each item: loading a set, and building the tournament trees.
	loadTicks, treeTicks = 4, 15
	// Weighing one set in an enumeration, and converting one pair for it.
	setTicks, convertTicks = 2, 4
	// A call of a Function, whose real work is unknown: a fixed part, and one for each item.
	callTicks, callItemTicks = 100, 20
)
