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
	// The work of a star's two kernels, in passes over its pairs.
	balancePasses, minimaPasses = 6 + rounds, 4
)
