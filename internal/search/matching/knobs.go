package matching

func trace(float64, string, ...any) {}
func note(int, float64, float64)    {}
func summarise()                    {}

// The parameters of the search.
var (
	kGrain    = float64(0.5)
	kCoarse   = int(float64(1))
	kBatches  = int(float64(8))
	kAwake    = float32(float64(8))
	kFade     = float32(float64(0.15))
	kScale    = float64(1)
	kShift    = float64(0)
	kBin      = float64(0.35)
	kWidth    = int(float64(48))
	kHops     = int(float64(4))
	kEmph     = float64(1)
	kPortion  = int(float64(3))
	kLongest  = float64(40)
	kDepth    = float64(5)
	kAnchor   = float64(0.3)
	kUnlike   = float32(float64(0.5))
	kJitter   = float32(float64(0.7))
	kFollow   = int(float64(60))
	kLam      = float64(0.25)
	kGam      = float64(1)
	kHot      = float64(1.0)
	kCold     = float64(0.12)
	kGraftT   = float64(0.15)
	kSeeds    = float64(0.25)
	kOnly     = int(float64(-1))
	kEffort   = float64(1)
	lookAhead = int(float64(8))
)
