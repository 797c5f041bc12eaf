package band

// The budget of Auto, in ticks (see [clock.Meter]). The size of a graph is its vertices plus its edges.
const (
	// The work of effort 1 is min(size * min(workPerVertex * vertices, mostWorkPerSize), mostSearchWork) + linearWork * size.
	workPerVertex, mostWorkPerSize, mostSearchWork, linearWork = 1000, 1e5, 2e9, 1000
	// No task takes more than one part in so many of the budget, or more than mostTaskTicks.
	leastTasks, mostTaskTicks = 8, 1 << 57
	// A lower bound gets the work of boundRounds rounds, up to mostBoundTicks, and of baseBoundRounds more.
	boundRounds, mostBoundTicks, baseBoundRounds = 200, 1e7, 4
	// A search that must repeat plans a fixed number of tasks ahead. That number starts small, so that the first
	// offspring have searched parents, and grows by one for every lookAheadGrowth tasks.
	firstLookAhead, lastLookAhead, lookAheadGrowth = 4, 32, 8
)

// The population.
const (
	// So many members are constructed before any has offspring. Later there is room for sqrt(tasks) / 2 more, up to the most.
	initialMembers, mostMembers = 4, 16
	// Each child that is no narrower adds ageing + width / ageingWidth to its parent's handicap.
	ageing, ageingWidth = 0.02, 20000
	// A layout's slenderness is (vertices / width - stoutRatio) / slenderRange, within this range.
	stoutRatio, slenderRange, leastSlenderness, mostSlenderness = 2.2, 8, 0.1, 0.85
	// Slower dynamics end better, so a task has baseRounds * sqrt(1 + tasks / tasksPerBase) rounds, times a random factor
	// in this range, but at most so many for each vertex.
	baseRounds, tasksPerBase, leastRoundFactor, mostRoundFactor, roundsPerVertex = 200, 32, 0.6, 1.6, 10
	// Repair gets so many tenths of a task's work. Sweeps get one part in sweepParts, and their repair as much.
	repairTenths, sweepParts = 3, 4
)

// shares gives each kind of task a share of Auto's work: base + slope * slenderness. New starts suit slender graphs,
// where the dynamics quickly show what a start is worth, and crossover suits stout ones.
var shares = [...]struct{ base, slope float64 }{
	swept:       {0.1, 1},
	fresh:       {1, 4},
	perturbed:   {1, 0},
	displaced:   {1.5, 1},
	crossed:     {5.5, -4},
	intensified: {0.5, 0},
}

// Construction, mutation and crossover.
const (
	// An order is swept fewer times than this. One order in so many starts from the parent.
	sweepLimit, parentOdds = 4, 3
	// The improvement pass gets the work of so many rounds after a sweep, and in a restart of the iterated method.
	// It gives up on a width after so many moves for each vertex.
	sweepPassRounds, restartPassRounds, movesPerVertex = 20, 200, 4
	// A mutation takes from one in so many to one in so many of the vertices, and shifts them by up to so many widths.
	// One in mirrorOdds mirrors them instead.
	leastMutated, mostMutated, shiftWidths, mirrorOdds = 50, 3, 2, 3
	// A crossover takes from one in leastCrossed of the vertices to all but one in leastKept.
	leastCrossed, leastKept = 8, 3
	// A hub is the vertex of highest degree among one and so many more.
	hubDraws = 60
)

// interval is a range from which a parameter is drawn, with a uniform logarithm.
type interval struct{ low, high float64 }

// How the dynamics start; see [schedule]. Short constraints straighten a slender graph and make the most of a poor
// reference, but on a stout graph they always lead to the same few shapes. A child starts gently, to keep its shape.
var (
	childSlack, childNoise           = interval{0.02, 0.12}, interval{0.005, 0.04}
	shortChildSlack, shortChildNoise = interval{0.1, 0.6}, interval{0.01, 0.1}
	freshSlack, freshNoise           = interval{0.04, 0.3}, interval{0.04, 0.12}
	shortFreshNoise                  = interval{0.03, 0.15}
	// friction is 1 less the momentum.
	friction = interval{0.005, 0.03}
)

// The dynamics.
const (
	// A fresh start with short constraints has a slack from this to 1.
	leastShortSlack = 0.3
	// Every schedule ends with these.
	lastSlack, lastNoise, lastMomentum = 0.012, 0.001, 0.5
	// A hub is pinned with the chance pinChance * (1 - slenderness), at about pinDeviation widths from its place. In a
	// fresh layout, one with more neighbours than the width over largeHub goes within a range of pinRange widths round the middle.
	pinChance, pinDeviation, largeHub, pinRange = 0.7, 0.25, 8, 1.4
	// Particles jump in every so many rounds, until this share of the schedule is done. One in up to jumpGap tries, and
	// goes unless the pressure there is jumpPressure / stayPressure times its own.
	jumpEvery, lastJump, jumpGap, jumpPressure, stayPressure = 5, 0.98, 3, 6, 5
	// Under a deadline, the schedule runs this much faster than the clock.
	haste = 1.1
	// A multiplier gains 2^-multiplierGain of its edge's excess in a round, and loses 2^-multiplierDecay of itself.
	multiplierGain, multiplierDecay = 1, 4
	// Lengths have at most so many bits after the point, and the momentum has so many.
	lengthBits, momentumBits = 8, 8
	// Shuffling lets the processor overlap consecutive constraints. Doing so within this reach keeps them in the cache.
	shuffleReach = 4096
	// So many constraints are projected between two looks at the meter.
	constraintChunk = 1 << 14
)

// Repair.
const (
	// samples is the most partners that one step weighs.
	samples = 12
	// tenure is the number of steps for which a vertex that has moved is nobody's partner.
	tenure = 4
	// overshoot is how far a vertex may go past the last position that suits all of its edges.
	overshoot = 2
	// A partner with more than hubFactor times the mean degree is weighed less often, in proportion.
	hubFactor = 4
	// An edge pays fixedPenalty + limit / penaltyWidths for being too long at all, and 1 for each position beyond the limit.
	fixedPenalty, penaltyWidths = 10, 8
	// Weights halve after from 1 to so many increases for each vertex. Meshes do best with a short memory, and random
	// graphs with a long one.
	longestMemory = 16
	// One width may take so many times the task's ticks, and all widths so many.
	patiencePerWidth, patienceInAll = 4, 8
	// A layout gets half of that if it is 1 + rival / rivalWidths wider than its rival.
	rivalWidths = 200
)

// The work of each step, in ticks.
const (
	// A pass over the graph takes vertexTicks for each vertex, and for each arc one of the others.
	vertexTicks, bindArcTicks, walkArcTicks, scanArcTicks = 20, 4, 3, 2
	// So does a pass that only reads positions, and the loading of a component.
	scanVertexTicks, componentTicks = 10, 50
	// A round of the dynamics.
	roundBaseTicks, particleTicks, constraintTicks, pressureTicks, jumpTicks = 200, 16, 6, 3, 25
	// A move of the improvement pass, and each position that it shifts or scans.
	rotateTicks, positionTicks = 50, 3
	// The parts of a step of repair.
	unlistTicks, searchTicks, partnerTicks, weighTicks, placeTicks, increaseTicks, halveTicks = 20, 60, 30, 20, 40, 10, 15
)

// The bytes that a worker takes, and about the most that all take together.
const vertexBytes, arcBytes, workerBytes, allWorkersBytes = 100, 20, 1 << 14, 1 << 30
