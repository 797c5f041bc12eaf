package placement

// The budget, in ticks (see [clock.Meter]). The size of a problem is its items plus its arcs.
const (
	// The work of effort 1 is min(smallWork * size, baseWork + largeWork * size).
	smallWork, baseWork, largeWork = 2e5, 1e9, 15e3
	// A better layout is costed and offered once the work since the last offer is so many times that of costing it.
	offerInterval = 30
	// At most so many cores each hold the whole problem, fewer if their sizes together would pass builderSize.
	leastBuilders, mostBuilders, builderSize = 2, 16, 4_000_000
)

// The part of a huge space that is searched.
const (
	// It has min(fewSlots + slotsPerFew * items, manySlots + slotsPerMany * items) slots.
	fewSlots, slotsPerFew, manySlots, slotsPerMany = 4096, 64, 65536, 8
	// Fixed items may draw the others anywhere, so each adds slotsPerFixed, up to mostFixedSlots in all.
	slotsPerFixed, mostFixedSlots = 1 << 14, 1 << 22
	// Its sides grow by one in so many at a time.
	extentSteps = 16
)

// Construction.
const (
	// It takes this share of the budget, for the first two layouts and at most so many more.
	constructionShare, mostLayouts = 0.15, 32
	// Each bisection gets one more multilevel try for each so many layouts that the share affords, up to the most.
	layoutsPerTry, mostTries = 4, 4
	// Layouts come in rounds of this many. Half of a round is compact, and rounds after the first split unevenly.
	layoutRound = 4
	// Graphs up to this size get a single try.
	singleTrySize = 8
	// The window solver rearranges the cells once there are so many, or at most so many blocks of a tree. It takes
	// this share of a layout's work, up to the most.
	coarsestCells, mostMovedBlocks, coarseShare, mostCoarseWork = 32, 128, 0.25, 2e7
	// Cells of fewer items do not try the cut that is parallel to their face.
	leastForFace = 24
	// An item is pushed from a side that is forbidden to it by so many times the weight of its flows.
	forbiddenBias = 8
	// An uneven split gives each side at least one in so many blocks.
	unevenShare = 3
	// A compact box is centred off the lattice by this much, and by a little more on each axis, so that it grows by
	// one face at a time.
	boxOffset, boxSkew = 0.25, 0.01
	// A cell of a table stands for so many of its locations. The middle of a table is the best of about so many.
	cellSample, medoidSamples = 8, 32
	// A cell of a table is cut by at most so many pivots, in at most so many rounds.
	mostPivots, mostCutRounds = 64, 12
	// An item in a forbidden slot first tries this many slots on either side.
	repairReach = 128
)

// Stencils.
const (
	// No item of a stencil has more neighbours. A box of 27 points with a second layer along its axes has 32.
	mostStencilDegree = 32
	// Flows that are no stencil are tried again without those below slightFlow, and then this share, of an item's heaviest.
	minorFlow = 0.3
	// The search for the digits of an embedding gives up after so many nodes.
	mostEmbeddingNodes = 20_000
)

// A table is taken for a tree of at most so many times its own locations.
const mostTreePadding = 16

// The spectral axes.
const (
	// Flows below this share of an item's heaviest are left out.
	slightFlow = 0.02
	// Components of at least so many items get so many eigenvectors. Smaller ones are only listed breadth first.
	leastSpectral, eigenvectors = 100, 8
	// A longer side needs finer coordinates: smoothing takes sqrt(items) / itemsPerPass passes, within this range.
	leastPasses, mostPasses, itemsPerPass = 12, 32, 16
	// An item with less than one in lightItem of the mean weight has less mass, down to leastMass.
	lightItem, leastMass = 4, 1e-9
	// Components lie this far apart along an axis, and their coordinates are clamped to the reach.
	componentGap, componentReach = 16, 7
	// Eigenvalues within this ratio are taken for equal.
	similarValues = 1.3
	// A vector is a new axis if its squared cosines with the earlier axes add up to less than this.
	mostOverlap = 0.4
	// Those cosines are taken at about so many vertices.
	overlapSamples = 4000
	// The rotation makes at most so many sweeps. It skips smaller angles, and fourth moments below the noise.
	mostRotations, leastAngle, momentNoise = 8, 1e-4, 0.02
	// Two vectors form a ring if mean(r^4) / mean(r^2)^2 is below this. Two independent cosines give 1.25.
	ringMoment = 1.12
)

// Annealing by swaps. Temperatures are in units of the mean cost of an arc.
const (
	// The global cooling takes this share of the budget, if that pays for so many sweeps.
	coolingShare, leastCoolingSweeps = 0.65, 40
	// A slower cooling has time to order more, so it starts at baseTemperature + temperaturePerDecade * log10(sweeps).
	baseTemperature, temperaturePerDecade = 0.2, 0.35
	// It visits each item so many times, for a number of sweeps within this range.
	coolingVisits, leastVisitSweeps, mostVisitSweeps = 50, 4, 40
	// Its regions have one in so many of the items, within this range.
	coolingRegions, leastCoolingRegion, mostCoolingRegion = 3, 128, 2048
	// The temperature reaches 0 when this share of a cooling is done.
	frozenAt = 0.93
	// One proposal in so many goes beside a neighbour of the item, and the others beside the item itself.
	neighbourOdds = 3
	// A slot has so many near slots, unless a lattice has more faces.
	leastWidth = 8
	// A leaf of the k-d tree has at most so many points, and a query looks at no more than so many leaves.
	leafPoints, mostLeaves = 12, 24
	// So many slots get their near slots in one task.
	nearChunk = 2048
)

// Annealing of a tree's blocks. Temperatures and prices are in units of the mean weight of an arc.
const (
	// The whole tree takes this share of the budget, if that pays for so many sweeps in each of so many copies.
	treeShare, leastTreeSweeps, mostTreeSweeps, treeCopies = 0.35, 200, 1e6, 2
	// The copies start at these temperatures in turn, and lower levels at the inner one. All end at the last.
	firstTreeTemperature, secondTreeTemperature, innerTemperature, lastTreeTemperature = 0.8, 0.6, 0.6, 0.15
	// Lower levels cost less and are smaller, so they get one in so many of the sweeps, but the least if there are so many.
	innerSweepShare, leastInnerSweeps = 8, 40
	// A block is laid out afresh if more than one in so many of its items are new.
	freshArrivals = 4
	// At most so many blocks are annealed together, because balancing them takes their square.
	mostBlocks = 1024
	// A price follows its block's excess at this rate. Without spare slots, prices start at fullPrice, so that a block
	// that is short attracts items.
	priceRate, fullPrice = 0.05, 8
)

// The large neighbourhood search.
const (
	// The budget pays for so many visits to each item, of a number of sweeps within this range.
	regionVisits, leastRegionSweeps, mostRegionSweeps = 12, 20, 5000
	// Under a time limit, a task is short enough for each core to do so many more, but has at least so many sweeps.
	tasksToDeadline, leastHurriedSweeps = 4, 10
	// The search has converged after this share of its budget without a gain.
	patienceShare = 0.5
	// An operator's record keeps this share with each of its tasks.
	operatorMemory = 0.9
	// So many seeds are tried for a region that is clear of the open ones.
	seedAttempts = 4
	// A region that is annealed or rebuilt has room for at least so many of the largest location.
	leastRegionLocations = 6
	// A region of a tree has at most so many slots, unless the fewest blocks have more. A window has so many.
	mostTreeRegion, treeWindow = 1 << 15, 96
	// The temperatures at which a region of a tree is annealed, as it is and after it has been rebuilt.
	treeAnnealTemperature, treeRebuildTemperature = 0.6, 0.4
)

var (
	// treeRegionBlocks lists the numbers of blocks in a region of a tree.
	treeRegionBlocks = [...]int{3, 6, 12, 24}
	// geometricOperators are those of every other space.
	geometricOperators = [...]operator{
		{operation: solveWindow, size: 24},
		{operation: solveWindow, size: 56},
		{operation: solveWindow, size: 160},
		{operation: anneal, size: 256, temperature: 0.15},
		{operation: anneal, size: 1024, temperature: 0.7},
		{operation: rebuild, size: 512, temperature: 0.5},
	}
)

// work is the ticks of a step: for the call, for each item or slot, and for each arc.
type work struct{ call, item, arc int }

func (w work) of(items, arcs int) int { return w.call + w.item*items + w.arc*arcs }

// The work of each step.
var (
	modelWork       = work{0, 20, 20}
	taskWork        = work{2000, 30, 25} // extracting a region, and costing its new layout
	layoutLevelWork = work{0, 700, 100}  // one level of recursive bisection, with one try
	spectralWork    = work{0, 500, 0}    // turning eigenvectors into axes
	factorWork      = work{0, 20, 10}    // one pass in the search for a stencil
	diagonalWork    = work{0, 20, 2}     // an arc is a pair of arcs
	boxWork         = work{0, 150, 0}
	splitWork       = work{150, 8, 0}  // an item is a coordinate of a slot
	growingWork     = work{0, 2000, 4} // splitting a cell of a table: an arc is a pair of locations
	faceWork        = work{0, 20, 0}
	depthWork       = work{0, 10, 2}
	biasWork        = work{0, 10, 12}
	treeBiasWork    = work{0, 10, 2}
	forbiddenWork   = work{0, 0, 3} // an arc is a forbidden slot
	oneSideWork     = work{40, 2, 0}
	induceWork      = work{0, 15, 4}
	listBlocksWork  = work{200, 10, 50} // an arc is a block
	loadBlocksWork  = work{300, 20, 8}
	pathWork        = work{0, 2, 0}
	relaxWork       = work{0, 15, 6}
	distanceWork    = work{0, 20, 0} // an item is an entry of a window's distances
	windowFlowWork  = work{0, 10, 3} // an item is a linear cost
	swapSweepWork   = work{0, 50, 9} // estimates, for planning
	blockSweepWork  = work{0, 10, 1}
)

// The work in the annealers' inner loops.
const (
	proposalTicks                                         = 50
	manhattanArcTicks, euclideanArcTicks, latticeArcTicks = 4, 5, 7
	generalArcTicks, dimensionArcTicks                    = 6, 3

	sweepTicks, sweepItemTicks = 100, 5
	riseTicks, riseArcTicks    = 30, 2
	moveTicks, moveArcTicks    = 20, 4
	copiedPerTick              = 8
)

// The bytes that the search takes: shared, for each core that holds the whole problem, and for each core's regions.
const (
	sharedItemBytes, sharedArcBytes, sharedSlotBytes    = 100, 40, 40
	builderItemBytes, builderArcBytes, builderSlotBytes = 300, 90, 32
	workerBytes                                         = 8 << 20
)
