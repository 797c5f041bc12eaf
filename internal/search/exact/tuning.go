package exact

// The parameters of the search. None bears on whether a bound is right.
const (
	// A node's temperature starts at warmth times its gap over the square of its free locations, or at coldWarmth
	// times the same for the gap that zero duals leave. Each sweep multiplies it by cooling.
	warmth, coldWarmth, cooling = 1.5, 0.5, 0.9
	// The relaxation of the whole problem cools from the one to the other, on the scale of coldWarmth.
	rootHot, rootCold = 0.3, 0.02

	// Each star takes so many rounds of Sinkhorn's scaling, and its duals move this far beyond the result.
	rounds, overRelaxation = 4, 1.25
	// So many sweeps come between two certificates, and at least coldSweeps after zero duals.
	between, coldSweeps = 2, 6
	// A node is split once patience more gains like the last would not close its gap.
	patience = 2

	// A child's work is guessed as leafSize + exp(-steepness * (reduced cost + spreadWeight * spread) / gap).
	leafSize, steepness, spreadWeight = 0.03, 3, 1
	// Strong branching tries so many lines, at nodes that are expected to be strongFrom times the work of a task.
	strongLines, strongFrom = 4, 100

	// taskWork is the work after which a task hands back what it has not begun, in a search of middling length.
	taskWork = 3e7
	// The first tasks get firstTaskWork, plus the work so far over taskGrowth. In a long search they get the work so far
	// over longTasks, up to mostTaskWork.
	firstTaskWork, taskGrowth, longTasks, mostTaskWork = 1e6, 16, 256, 2e8
	// A node that is expected to be splitFrom times a task is only split.
	splitFrom = 10

	// A search that must finish probes its tree after so much work.
	probesFrom = 2e7
	// Probes get the lesser of the work over earlyProbing, and probeAllowance plus the work over lateProbing.
	earlyProbing, probeAllowance, lateProbing = 10, 1e8, 50
	// mostOpenProbes run at once, and a subproblem at the limit still has leastProbeWeight in the draw.
	mostOpenProbes, leastProbeWeight = 4, 1e-3
	// A probe ends once it has found so many times the work that the search, or an Attempt, can do.
	hopeless, hopelessAttempt = 1000, 10
	// The estimates of the whole work, and of what is left, remember about so many probes.
	wholeMemory, leftMemory = 200, 16
	// An Attempt gives up when giveUpAt + probeDoubt/probes times its budget lies ahead.
	giveUpAt, probeDoubt = 2, 8
	// From steadyProbes on, the estimate is reported.
	steadyProbes = 6

	// The work of a star's two kernels, in passes over its pairs.
	balancePasses, minimaPasses = 6 + rounds, 4
)

// MostIterations bounds those of the doubly nonnegative bound.
const MostIterations = 3000

// The parameters of the doubly nonnegative bound's course.
const (
	// A certificate comes after certifyEvery iterations, or after those so far over certifyShare.
	certifyEvery, certifyShare = 10, 8
	// An iteration is the last if less is left than lastMargin times the work of one more and of two certificates.
	lastMargin = 1.1
	// The bound has stalled once mostStalls certificates in a row have each closed less than leastGain of its gap.
	mostStalls, leastGain = 3, 0.002
	// A branch and bound is outclassed if its gap is outclassedGap times as wide, and its proof would take
	// outclassedWork times the work that is left.
	outclassedGap, outclassedWork = 1.5, 5
)
