package exact

// The parameters of the search. None bears on whether a bound is right.
const (
	overRelaxation = 1.3
	warmth         = 1.2
	cooling        = 0.85
	rounds         = 3
	between        = 2
	patience       = 3.0
	firstPatience  = 1e9
	coldSweeps     = 6
	coldWarmth     = 0.5
	spreadWeight   = 0.5
	steepness      = 3
	leafSize       = 0
	strongLines    = 4
	strongFrom     = 100
	taskWork       = 3e7
	rootHot        = 0.3
	rootCold       = 0.02
)
