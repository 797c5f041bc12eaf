package matching

import "math"

// The parameters of the search. None bears on whether an answer is valid or a bound is right. Evidence is counted in
// kept arcs, and a temperature in a vertex's temperatureUnit.

// The budget, in ticks.
const (
	// Effort 1 is min(smallWork * arcs, mediumWork * (arcs/mediumArcs)^mediumPower) + largeWork * arcs, which gives small
	// graphs many passes and large ones a few.
	smallWork, mediumWork, mediumArcs, mediumPower, largeWork = 2e5, 1.2e9, 1e4, 0.15, 3500
	// Without a time limit, the tasks end after stallShare of their budget, or longestStall times the effort, has
	// raised the score by less than the share leastGain.
	stallShare, longestStall, leastGain = 1.0 / 3, 3e9, 2e-5
	// A task lasts at least shortestTask, and taskWorkPerArc for each of up to mostTaskArcs arcs. It may grow to
	// taskGrowth times the work so far, but not beyond taskShare of what is left.
	shortestTask, taskWorkPerArc, mostTaskArcs, taskGrowth, taskShare = 1e5, 100, 200_000, 1.0 / 40, 0.25
	// A task that cannot choose its length needs fixedTaskRoom times its expected work to be left.
	fixedTaskRoom = 3
	// rewardMemory is the share of an operator's record that outlasts each of its tasks.
	rewardMemory = 0.9
	// lookAhead is the most tasks that are open at once without a time limit. More would work on stale matchings.
	lookAhead = 8
	// The run is offered an answer, which is costed exactly, at most once in offerWork ticks for each arc.
	offerWork = 200
	// A run borrows idle cores up to mostBorrowed times its own, as each needs memory.
	mostBorrowed = 4
	// The test for isomorphism tries no further partners after isomorphismWork, and isomorphismWorkPerArc for each arc.
	isomorphismWork, isomorphismWorkPerArc = 2e8, 2000
)

// The counted work of elementary steps, in ticks.
const (
	scanTicks   = 3   // an entry of a row that is read in order
	branchTicks = 5   // the same with a branch that is hard to predict
	visitTicks  = 10  // a vertex that is read out of order
	lookupTicks = 15  // a search of a short row
	rowTicks    = 25  // starting on a row
	searchTicks = 30  // a search of a long row
	sortTicks   = 60  // an entry of a list that is sorted
	drawTicks   = 100 // a random choice among several
	// searchSteps is the number of arcs that can be marked in the time of one binary search.
	searchSteps = 12
	// Work counts cachePenalty sixteenths more for each doubling of the vertices beyond cachedVertices.
	cachedVertices, cachePenalty = 20_000, 6

	// The guessed work of a growth for each arc, of an annealing from a random matching in sweeps, of a window for each
	// pair of its locations and for each arc, and of the dense solver's first continuation for each pair.
	growthWorkPerArc, freshSweeps, windowWorkPerPair, windowWorkPerArc, continuationWork = 600, 10, 400, 20, 1500
	// The guessed work of a sweep for each vertex, for each arc, and for each path of two arcs.
	sweepWorkPerVertex, sweepWorkPerArc, sweepWorkPerPath = 200, 50, 4
)

// The parts into which parallel loops are cut.
const (
	rescorePart, signaturePart, choicePart, seedPart = 4096, 1024, 128, 32
	// Annealing draws the swaps of half its vertices at once, within these limits, in partsPerWorker parts for each core.
	smallestBatch, largestBatch, partsPerWorker, smallestDrawPart = 64, 1 << 14, 8, 16
)

// Signatures and seeds.
const (
	// A histogram's bins are binWidth wide in the logarithm of the strength. The strongest vertices, up to mostOutliers
	// and one in outlierRarity, do not widen the range.
	binWidth, leastBins, mostBins, mostOutliers, outlierRarity = 0.35, 4, 12, 10, 20
	// Walks have up to longestWalk steps, or one fewer with two channels.
	longestWalk = 4
	// distanceScale turns the squared difference of two signatures into evidence. isolatedDistance lies between a
	// vertex that has arcs and one that has none, and distances below noiseDistance say nothing.
	distanceScale, isolatedDistance, noiseDistance = 8, 8, 0.05
	// Seeds are sought among the firstSeeds best-connected vertices, and later among laterSeeds of those that growth
	// has not reached. One in trustedSeeds is used, the clearest first.
	firstSeeds, laterSeeds, trustedSeeds = 2000, 400, 4
	// Later seeding has leastSeedRounds, and one more for each verticesPerRound, or ends after mostFruitless.
	leastSeedRounds, verticesPerRound, mostFruitless = 10, 50, 3
	// The similarity gives at most one seed for verticesPerSimilarSeed, and the weights one for verticesPerWeightSeed.
	verticesPerSimilarSeed, verticesPerWeightSeed = 8, 2
	// Equal weights are a coincidence if fewer than one unique vertex in coincidenceRarity has a partner.
	coincidenceRarity = 10
	// Unreached components are compared by so many rounds of colour refinement.
	colourRounds = 4
	// A hurried search gives its first growth this share of its time.
	hurriedGrowthShare = 0.4
	// From enoughFixed fixed pairs on, they grow before any seed is added.
	enoughFixed = 30
)

// margins are the levels of confidence in growth: the evidence by which a vertex's best location leads the second best.
var margins = [...]float32{2.5, 1.5, 1.1, 0.8, 0.6, 0.4, 0.25, 0.12, 0.04, 0, float32(math.Inf(-1))}

// Growth.
const (
	// The choices of the first sureLevels are all made at once. Of the others, one in guessPortion is.
	sureLevels, guessPortion = 3, 3
	// mostTries bounds how often a vertex may ask for a location, so that growth ends.
	mostTries = 12
	// Growth scans the rows of up to scannedRow arcs, and looks longer ones up. A vertex that has only longer ones
	// scans the shortest, up to lastResortRow.
	scannedRow, lastResortRow = 300, 3000
	// A vertex with manyLongRows scans those of up to longRowRatio times the shortest.
	manyLongRows, longRowRatio = 6, 8
	// patientLevel is the level at which a vertex makes do with one witness whose row is longer than crowdedRow.
	patientLevel, crowdedRow = 5, 20
	// A vertex chooses again when one witness in witnessesPerChange has changed.
	witnessesPerChange = 4
	// similarityWorth bounds the evidence of one pair's similarity.
	similarityWorth = 4
	// The standard weighting of evidence. A restart varies the first two by up to these factors either way, and draws
	// its noise up to mostNoise.
	mismatchCost, signatureCost, leastNoise    = 0.25, 0.07, 0.01
	mismatchSpread, signatureSpread, mostNoise = 2, 4, 0.2
	// A restart draws from at least one in restartPool of the seeds, and uses at least the share leastSeedShare of those.
	restartPool, leastSeedShare = 32, 0.02
	// A pair of the user's start stays if it keeps the share startTrust of its arcs, and counts that share as its
	// evidence. regrowTrust is the same for the pairs that a regrowth keeps.
	startTrust, regrowTrust = 0.1, 0.3
	// A regrowth also frees fewer than regrowBalls balls, of smallestBall to one in ballRarity of the vertices.
	regrowBalls, smallestBall, ballRarity = 4, 5, 8
	// A probe grows to smallPatch pairs, and on to largePatch if it fits nearlyBest times as well as the best.
	smallPatch, largePatch, nearlyBest, mostProbes = 40, 250, 0.97, 2000
	// The seed of rank i is probed with a probability proportional to 1 / (i + probeOffset).
	probeOffset = 8
)

// Annealing.
const (
	// At the temperature frozen, an edge is given up about once in 4000 tries. A reheated region cools to cold, and
	// every schedule ends with up to mostDescents sweeps at quench, until one gains less than the share settledGain.
	frozen, cold, quench, mostDescents, settledGain = 0.12, 0.08, 0.02, 4, 1e-4
	// The operators warm, reheat and hot start between these temperatures.
	warmFrom, reheatFrom, hotFrom, hotTo = 0.12, 0.3, 0.9, 4
	// Polishing cools between these in polishSweeps. Other schedules take at least leastSweeps.
	polishHot, polishCold, polishSweeps, leastSweeps = 0.15, 0.1, 2, 3
	// A vertex of unrelated graphs that keeps k edges settles at about sqrt(k / freezingEdges).
	freezingEdges = 6.5
	// A random matching starts at melting times that, varied by meltingSpread either way, for freshLength tasks' work.
	melting, meltingSpread, freshLength = 5, 0.5, 3
	// A vertex's temperatureUnit is the mean score of its arcs to this power, times that of all arcs to the rest.
	ownArcsPower = 0.75
	// A vertex is visited if it leads its best alternative by at most alertLead temperatures. Otherwise the lead fades
	// by the share leadFade, and by leadDrift temperatures.
	alertLead, leadFade, leadDrift = 1.5, 0.15, 0.1
	// The best alternative is tracked from 1/alternativeFloor of a vertex's contribution up.
	alternativeFloor = 3
	// Rows are scanned as far as one sweep stays within scanWork (less below effort 1), or scanWorkPerArc for each arc,
	// and up to alwaysScanned arcs in any case. If some are not, the best shortlisted swaps are costed exactly.
	scanWork, scanWorkPerArc, alwaysScanned, shortlisted = 4e8, 30, 100, 4
	// Emptying the whole accumulator takes vectorSetup ticks, and vectorTicks for each two vectors. Clearing it is
	// faster than following its rows once they cover one location in clearRatio.
	vectorSetup, vectorTicks, clearRatio = 200, 7, 24
	// A task works on a region of smallRegion to largeRegion of the vertices, and at most widestRegion. On smaller
	// graphs, only one task in regionRarity does.
	smallRegion, largeRegion, widestRegion, regionRarity = 0.1, 0.6, 10_000, 4
	// A vertex that fits badly is the worst of one plus so many.
	tournament = 8
)

// Ejection chains and fusion.
const (
	// A chain ends after shortestFutile to longestFutile swaps without a gain, deepestLoss edges below its best, or at
	// longestChain swaps. One that loses is kept as at chainTemperature.
	shortestFutile, longestFutile, deepestLoss, longestChain, chainTemperature = 4, 40, 5, 1000, 0.15
	// A pull's priority is the edges that it gains, less pullInertia times those that the two vertices have now, less
	// pullSignatureCost times the distance of the signatures, plus up to pullNoise.
	pullInertia, pullSignatureCost, pullNoise = 0.3, 0.3, 0.7
	// A vertex of up to pullingDegree pulls up to widestFork neighbours, and offers them as many locations.
	pullingDegree, widestFork = 48, 6
	// One chain in jumpRarity starts at the most similar of jumpSamples locations. The others regain an edge. Both
	// make up to siteTries to find a place where an edge is lost.
	jumpRarity, jumpSamples, siteTries = 8, 24, 8
	// fullScore is the share of its potential at which a vertex keeps all its arcs, up to rounding.
	fullScore = 0.999
	// In fusion, displaced vertices follow for up to mostFutile swaps after the best prefix.
	mostFutile = 60
)

// Windows and the dense solver.
const (
	// A window has narrowestWindow to widestWindow locations, and its task about windowTaskWork for each pair. Its
	// matrices are thought to take as much again for each relationsPerMatrix relations.
	narrowestWindow, widestWindow, windowTaskWork, relationsPerMatrix = 32, 256, 1000, 8
	// A window spreads to vertices that score less than the share windowFit of their potential, and to one vacant
	// location in vacantRarity. It tries up to windowStarts vertices for each location.
	windowFit, vacantRarity, windowStarts = 0.9, 4, 4
	// Graphs are dense if their matrices have at most densePairsPerArc entries for each arc of both.
	densePairsPerArc = 5
	// The dense solver may have a whole problem of up to solvablePairs entries, or of so many for each arc and for
	// each scored pair.
	solvablePairs, solvablePairsPerArc, solvablePairsPerScore = 1.4e6, 25, 5
	// On large dense graphs it has denseShare of the budget before any growth.
	denseShare = 0.4
)

// Graphs that are not copies of each other.
const (
	// A matching that scores the share copyFit of a perfect one has found a copy. So has one that leads a trial
	// annealing of trialSweeps by the share copyLead, or both longer tries by closeLead.
	copyFit, trialSweeps, copyLead, closeLead = 0.75, 6, 0.2, 0.02
	// The trial may take trialShare of what is left. Without one, a fit below poorFit stands for its outcome.
	trialShare, poorFit = 0.25, 0.35
	// A fit below doubtfulFit earns a warning, if there was no second search to compare with.
	doubtfulFit = 0.6
	// Without a time limit, such graphs get unrelatedWork times the standard work, as they keep gaining from it. The
	// dense solver gets denseWorkPerVertex.
	unrelatedWork, denseWorkPerVertex = 6, 1.5e7
	// The shares of what is left for the dense solver's try, for the race and for the long run. Tasks get the rest.
	tryShare, raceShare, longShare = 0.25, 0.3, 0.9
	// Each annealing of the race has so many sweeps. The winner is reheated to rekindling times its freezing point.
	leastRaceSweeps, mostRaceSweeps, rekindling = 40, 1000, 1.3
	// descentShare of a long annealing is kept for its last descents.
	descentShare = 0.02
)

// The limits of float32 and of sums in float64.
const (
	// tiny stands in for 0 in a divisor, and bounds how far a similarity may dwarf the edges.
	tiny = 1e-30
	// A change of the score by less than the share roundingError is no gain, nor is one of tieMargin temperature units.
	roundingError, tieMargin = 1e-12, 1e-9
)

// Attributes.
const (
	// Features are sparse if at most one entry in sparseFeatures is listed.
	sparseFeatures = 4
	// A vertex is similar to its nearestLocations, and to those that tie with them as far as all have tiedPairs.
	nearestLocations, tiedPairs = 32, 1 << 21
	// Squared distances within sameDistance tie, and a likeness is a multiple of 1/likenessSteps.
	sameDistance, likenessSteps = 1e-9, 1024
	// A vertex whose nearest are one class of more than largestListedClass gets no list, but a favourite class.
	largestListedClass = 32
	// A vertex outside its favourite class looks at up to classScan of its locations in one step of an annealing.
	classScan = 256
	// Finding the nearest may take mostComparisons products. Up to fewComparisons are made whatever the time limit.
	mostComparisons, fewComparisons = 2e11, 4e6
)

// leastSupport is added to the edges that a pair is expected to keep, in a consensus.
const leastSupport = 0.2

// Graphs without hubs.
const (
	// They have no degree above hubFactor times the mean, and each has copySizeRatio of the other's vertices and arcs.
	hubFactor, copySizeRatio = 5, 0.8
	// The convex form takes up to largestConvex vertices, for up to mostConvexSteps. It may take convexShare times the
	// work that is left, which is before such graphs get more, or timedConvexShare of the time.
	largestConvex, mostConvexSteps, convexShare, timedConvexShare = 3000, 400, 1, 0.7
	// A matching is grown after each convexStepsPerGrowth. A step multiplies no entry by much more than
	// exp(convexStep), and keeps convexMomentum of the last. No entry falls below leastShare.
	convexStepsPerGrowth, convexStep, convexMomentum, leastShare = 25, 1.2, 0.85, 1e-12
	// Each growth takes at least this share of the seeds.
	fewestConvexSeeds = 0.3
	// It is grown again until more than futileRegrowths in a row have not gained the share regrowthGain.
	futileRegrowths, regrowthGain = 3, 0.005
	// The work of a step for each entry and for each arc of a row, and the rows of a parallel part.
	convexEntryTicks, convexArcTicks, convexPart = 4, 1, 32
	// A graph is nearly regular if all but about irregularShare of its vertices have one degree.
	irregularShare = 0.15
	// Cycles are counted in balls whose outer shell has about cycleBall * sqrt(n) vertices, and at most largestBall.
	cycleBall, largestBall = 1.5, 300
)
