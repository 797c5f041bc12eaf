package edit

// The parameters of the search. None bears on whether an answer is valid or a bound is right. Temperatures and losses
// are in units of the gain of a typical edge.

// The budget, in ticks.
const (
	// Effort 1 is min(smallWork * (size/smallSize)^smallPower, mediumWork * size, largeWork) + workPerVertex * size.
	// The steep power follows the work that the hardest small pairs need. Ending once many annealings agree saves nothing,
	// as they agree on wrong answers too.
	smallWork, smallSize, smallPower, mediumWork, largeWork, workPerVertex = 2.7e6, 25, 8, 5.7e6, 2e9, 5e4
	// The counted work of drawing a chain, of a swap, of listing a vertex's pulls, of one arc in those, and of one entry of the
	// relaxation in a sweep.
	chainTicks, swapTicks, pullTicks, arcTicks, relaxedEntryTicks = 45, 26, 32, 4, 4
)

// The population.
const (
	// An epoch has so many members, and childrenPerTriple * size^3 children.
	population, childrenPerTriple = 16, 1e-4
	// A member is annealed for lengthPerTriple * size^3 ticks, but at most lengthPerVertex * size, and so that the budget
	// has room for leastTasks. A child gets childLength times that, and each epoch epochGrowth times the last.
	lengthPerTriple, lengthPerVertex, leastTasks, shortestTask, childLength, epochGrowth = 33, 2.5e5, 10, 4e4, 0.5, 1.2
	// The temperatures at which a member, a child and the answer of a large graph start, and at which all end.
	memberHot, childHot, largeHot, cold = 0.27, 0.24, 0.14, 0.14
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
	// A chain ends after up to mostFutile swaps without a gain, or at longestChain swaps.
	mostFutile, longestChain = 30, 500
	// It also ends once it has lost leastDepth, plus a random part of depthPerVertex * size or of depthRange, whichever is
	// less. Shallow chains are cheap, but only deep ones move large pieces.
	leastDepth, depthPerVertex, depthRange = 2.5, 0.08, 5
	// candidateShare of the chains start at a location that the relaxation favours, and neighbourShare of the others next
	// to a neighbour's. One in anywhereRarity of the rest may start anywhere, and one in unsuitedRarity tries a
	// location of an unsuited kind.
	candidateShare, neighbourShare, anywhereRarity, unsuitedRarity = 0.55, 0.8, 16, 20
	// A pair of kinds suits if it gains at most toleratedLoss less than each kind can be sure of.
	toleratedLoss = 1
	// A wasted location gets the best of holderChoices, among up to holderScan vertices.
	holderChoices, holderScan = 4, 128
	// A vertex pulls among up to widestFork of its arcs, which is a power of two.
	widestFork = 8
	// Without the relaxation, a pull's promise counts its vertex's gain and the arcs that may follow, by these weights.
	labelPromise, forkPromise = 0.3, 0.5
	// Up to this size, arcs are looked up in a table.
	largestTable = 1500
)

// The relaxation.
const (
	// It may take relaxedShare of the budget, for at least leastSweeps, and hold mostRelaxedEntries.
	relaxedShare, leastSweeps, mostRelaxedEntries = 0.35, 18, 4e6
	// Where the budget allows, it makes usualSweeps + sweepsPerVertex * size.
	usualSweeps, sweepsPerVertex = 25, 2
	// It cools from relaxedHot, in stages of about sweepsPerStage. Cooling faster than it converges would mislead.
	relaxedHot, sweepsPerStage, leastStages, mostStages = 0.15, 9, 9, 12
	// A pull is ranked by preferenceWeight * log(y + negligibleShare), plus noise from 0 to 1.
	preferenceWeight, negligibleShare = 0.3, 1e-12
	// A vertex has candidateCount candidates, each location in proportion to x.
	candidateCount = 64
	// These keep the variables within the range of float64.
	largestExponent, leastVariable = 100, 1e-120
	// roundoff is twice the relative error of one operation.
	roundoff = 0x1p-52
)
