package ordering

// The parameters of the searches. None bears on whether a proof is right. Work is in ticks, about nanoseconds, and
// a temperature is a share of its neighbourhood's scale.

// The budget, and its division.
const (
	// The work at effort 1 is the least of three lines in the work of a sweep: many sweeps of a small graph, some
	// seconds for a middling one, and tens of sweeps of a huge one. It is at least leastWork.
	leastWork, smallSweeps       = 1e8, 30_000
	middlingWork, middlingSweeps = 3e9, 150
	hugeWork, hugeSweeps         = 5e9, 20
	// The criterion Blocks makes so many sweeps of a small graph.
	blockSweeps = 8000
	// Exact solutions may take exactShare of the budget. While larger components wait, one takes at most 1/exactParts
	// of what is left.
	exactShare, exactParts = 0.9, 4
	// The owner hears of a better order after at least so much work for each vertex and arc, since it costs the whole order.
	reportTicks = 20
	// So many tasks may be open at once.
	lookAhead = 64
	// A loop reports its work to the meter in batches of this size.
	batchTicks = 1 << 14
	// Above so many arcs, memory comes before the number of levels.
	hugeArcs = 1 << 21
)

// The populations of annealed orders.
const (
	// The first population has sqrt(sweeps in the budget) / populationDivisor members, and at most largestPopulation.
	populationDivisor, largestPopulation = 8, 256
	// A size is kept for one more generation, up to mostRepeats, for each sweepsForARepeat that a member can afford.
	mostRepeats, sweepsForARepeat = 3, 750
	// Survivors keep this distance from each other at first, and none in the end.
	survivorDistance = 0.1
	// This share of a time limit is kept for the last sweep.
	lastSweepShare = 0.03
	// A splice pays, for each vertex on which the parents disagree at its ends, a share of the cut from this range.
	leastSplicePenalty, mostSplicePenalty = 0.025, 0.4
)

// Annealing.
const (
	// An order that is handed on keeps its shape up to about the warmest temperature. A random one starts melted.
	coolest, warmest, melted = 0.05, 0.7, 1
	// A fresh multilevel order starts above freshCoolest, and a spectral one spectralHeating times as warm as offspring.
	freshCoolest, spectralHeating = warmest / 4, 3
	// Coarse levels cool only to this share of their first temperature.
	coarseFinal = 0.2
	// A level's share of the work follows this power of its size, so that coarse levels get more sweeps.
	levelExponent = 0.7
	// After so many sweeps the state is derived anew, which clears its rounding errors.
	reloadSweeps = 1024
	// Moves are costed exactly from this share of a cooling on, if that has had more than fewSweeps.
	exactFrom, fewSweeps = 0.8, 50
	// The sweeps of a quench.
	quenchSweeps = 200

	// So many proposals in 16 go beside a neighbour. The others are halved up to mostHalvings times, so that the share
	// of accepted moves stays within a range.
	jumpsIn16, mostHalvings         = 2, 8
	leastAcceptance, mostAcceptance = 0.15, 0.3
	// Above so many vertices the first sweep of insertions is deferred. So is any sweep after one whose moves took
	// unaffordableTravel times the work of deferring them.
	deferFrom, unaffordableTravel = 1 << 12, 25
)

// Levels, tables and spectral orders.
const (
	// The coarsest level has at least fewestCoarse vertices. From leanArcs on, levels drop their lightest edges.
	fewestCoarse, leanArcs = 8, 1 << 14
	// A component with this share of all pairs, and at least so many vertices, is annealed on a table without levels.
	tableShare, fewestForTable = 0.25, 48
	// The passes of the eigensolver for a start, and for the spectral order itself.
	quickPasses, fullPasses = 8, 64
	// A random start mixes so many eigenvectors. A smaller component than fewestForSpectral is searched faster without.
	mixedVectors, fewestForSpectral = 3, 200
	// An eigenvector is left out of the mix if it would outweigh Fiedler's by this factor.
	mostVectorShare = 10
	// For the spectral order, a weight is at least this share of the largest.
	leastWeightShare = 1e-9
)

// The profile.
const (
	// A fresh order spends guideShare of its work on the arrangement that guides Sloan's numbering, and tries so many
	// weights for the guide, from a range.
	guideShare, guideTries            = 0.2, 3
	leastGuideWeight, mostGuideWeight = 0.02, 2
	// One in so many tasks takes the rarer way: Sloan's numbering of a splice, or a spectral guide.
	rareWayOdds = 4
	// A fresh order starts above this temperature.
	profileCoolest = 0.15
	// An annealing of fewer than ampleSweeps starts colder in proportion. Its moves reach shortestReach positions, and
	// one more for each reachTicks of work that a vertex gets.
	ampleSweeps, shortestReach, reachTicks = 300, 32, 20
)

// sloanWeights weigh the distance against the growth of the front: Sloan's choice, and the one that Reid and Scott add.
var sloanWeights = [...]float64{1.0 / 2, 1.0 / 16}

// Feedback.
const (
	// The temperature of a fresh order, and the range for offspring.
	feedbackFresh, feedbackCoolest, feedbackWarmest = 1.2, 0.2, 1
	// A component gets the memetic search if it has memeticShare of all pairs, and its part of the budget is at least
	// leastMemeticWork.
	memeticShare, leastMemeticWork = 0.1, 5e5
	// That population has memeticFactor * sqrt(descents in the budget) members, within a range. The generations then
	// number about six times the members.
	memeticFactor, fewestMemetic, mostMemetic = 0.4, 8, 300
	// The distance between its survivors reaches zero at this share of the budget.
	diversityEnd = 0.97
	// A component with at most mostCycleDegree neighbours for a vertex, and at most mostCycleArcs in all, gets the search
	// over cycles if the budget has leastCycleSweeps. At most mostCovers such searches run on it.
	mostCycleDegree, mostCycleArcs, leastCycleSweeps, mostCovers = 16, 1 << 18, 60, 4
	// The trials take these shares of the budget, and the cycleRounds after them at most cycleShare of the rest.
	annealingTrial, cycleTrial, cycleShare, cycleRounds = 0.04, 0.08, 0.95, 6
	// The cycles go on if they are not behind, and in the later half of the rounds if they are this share ahead.
	decisiveLead = 0.02
	// A bound may take this share of a time limit. Without one, it adds to the work.
	boundShare = 0.5
	// On real weights, an insertion must gain this share of the largest row, and the sums are refreshed after so many passes.
	insertionTolerance, refreshPasses = 1e-12, 32
)
