package edit

// The parameters of the search. None bears on whether an answer is valid or a bound is right. Temperatures and losses
// are in units of the gain of a typical edge.

// The budget, in ticks.
const (
	// Effort 1 is min(smallWork * (size/smallSize)^smallPower, mediumWork * size, largeWork) + workPerVertex * size.
	smallWork, smallSize, smallPower, mediumWork, largeWork, workPerVertex = 4e6, 25, 7, 6e6, 2e9, 5e4
	// The counted work of drawing a chain, of a swap, of choosing a pull, of one arc in those, and of one entry of the
	// relaxation in a sweep.
	chainTicks, swapTicks, pullTicks, arcTicks, relaxedEntryTicks = 55, 60, 40, 9, 5
)

// The population.
const (
	population, childrenPerEpoch = 16, 300
	// A member is annealed for lengthPerPair * size^2 ticks, but at most lengthPerVertex * size, and so that the budget
	// has room for leastTasks. A child gets childLength times that, and each epoch epochGrowth times the last.
	lengthPerPair, lengthPerVertex, leastTasks, shortestTask, childLength, epochGrowth = 2200, 2e5, 12, 4e4, 0.5, 1.5
	// The temperatures at which a member, a child and the answer of a large graph start, and at which all end.
	memberHot, childHot, largeHot, cold = 0.3, 0.25, 0.14, 0.12
	// A child takes between these shares of its vertices from the donor.
	smallestPiece, largestPiece = 0.2, 0.5
	// Beyond this size, a graph is large.
	largestRestarted = 1000
	// lookAhead is the most tasks that are open at once without a time limit.
	lookAhead = 8
	// An annealing looks for a better answer after each chain, or after one for each verticesPerChain.
	verticesPerChain = 200
)

// Chains.
const (
	// A chain ends after up to mostFutile swaps without a gain, deepestLoss below its best, or at longestChain swaps.
	mostFutile, deepestLoss, longestChain = 30, 8, 500
	// candidateShare of the chains start at a location that the relaxation favours, and neighbourShare of the others next
	// to a neighbour's. One in anywhereRarity of the rest may start anywhere, and one in unsuitedRarity tries a
	// location of an unsuited kind.
	candidateShare, neighbourShare, anywhereRarity, unsuitedRarity = 0.5, 0.7, 16, 20
	// A pair of kinds suits if it gains at most toleratedLoss less than each kind can be sure of.
	toleratedLoss = 1
	// A wasted location gets the best of holderChoices, among up to holderScan vertices.
	holderChoices, holderScan = 4, 128
	// A vertex pulls among up to widestFork of its arcs.
	widestFork = 8
	// Without the relaxation, a pull's promise counts its vertex's gain and the arcs that may follow, by these weights.
	labelPromise, forkPromise = 0.3, 0.5
	// Up to this size, arcs are looked up in a table.
	largestTable = 1500
)

// The relaxation.
const (
	// It may take relaxedShare of the budget, for leastSweeps to mostSweeps, and hold mostRelaxedEntries.
	relaxedShare, leastSweeps, mostSweeps, mostRelaxedEntries = 0.3, 20, 400, 4e6
	// It cools from relaxedHot to relaxedCold in relaxedStages.
	relaxedHot, relaxedCold, relaxedStages = 0.25, 0.04, 10
	// A pull is ranked by preferenceWeight * log(y + negligibleShare), plus noise from 0 to 1.
	preferenceWeight, negligibleShare = 0.5, 1e-6
	// A vertex has candidateCount candidates, each location in proportion to x^candidatePower.
	candidateCount, candidatePower = 64, 0.7
	// These keep the variables within the range of float64.
	largestExponent, leastVariable = 40, 1e-120
	// roundoff is twice the relative error of one operation.
	roundoff = 0x1p-52
)
