package portfolio

// parameter names a number that steers an operator.
type parameter int

const (
	// length is what a task's work is proportional to: the steps of a continuation, sweeps of annealing over all
	// swaps, or tabu steps for each item.
	length parameter = iota
	// offset is the convexity at which a continuation makes its finest choices, in uphill swaps.
	offset
	// convexity scales where a continuation begins. A late start leaves the coarse choices to chance.
	convexity
	// noise scales the random linear term that sends a continuation to another basin.
	noise
	// onset is the share of a continuation that runs without noise, so that its coarsest choices are undisturbed.
	onset
	// kick scales fresh noise at every step of a continuation, which keeps it from freezing early.
	kick
	// pull draws a continuation towards its parents, or repels it if negative, in units of its offset.
	pull
	// sharpness is the rate at which a surrogate's weights fall with the distance from the extreme.
	sharpness
	// temperature is that of annealing, in uphill swaps.
	temperature
	// subsetKind is how the items that an operator changes are chosen.
	subsetKind
	// subsetShare is the share of the items that it changes.
	subsetShare
	// tenure is the longest that a return stays tabu, in steps for each item.
	tenure

	parameterCount
)

// values holds a task's parameters. Those that its operator does not name are zero.
type values [parameterCount]float64

// option is a value that a parameter may take, and its share of the work before anything is known.
type option struct{ value, prior float64 }

// options lists what each of an operator's parameters may be.
type options [parameterCount][]option
