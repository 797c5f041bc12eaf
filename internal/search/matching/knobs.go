package matching

import (
	"fmt"
	"os"
	"strconv"
)

func knob(name string, value float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return v
	}
	return value
}

var tracing = knob("TRACE", 0)

func trace(level float64, format string, args ...any) {
	if tracing >= level {
		fmt.Fprintf(os.Stderr, format+"\n", args...)
	}
}

var (
	kGrain   = knob("GRAIN", 0.5)
	kCoarse  = int(knob("COARSE", 1))
	kBatches = int(knob("BATCHES", 8))
	kAwake   = float32(knob("AWAKE", 8))
	kFade    = float32(knob("FADE", 0.15))
	kScale   = knob("SCALE", 1)
	kShift   = knob("SHIFT", 0)
	kBin     = knob("BIN", 0.35)
	kWidth   = int(knob("WIDTH", 48))
	kHops    = int(knob("HOPS", 4))
	kEmph    = knob("EMPH", 1)
	kPortion = int(knob("PORTION", 3))
	kLongest = knob("LONGEST", 40)
	kDepth   = knob("DEPTH", 5)
	kAnchor  = knob("ANCHOR", 0.3)
	kUnlike  = float32(knob("UNLIKE", 0.5))
	kJitter  = float32(knob("JITTER", 0.7))
	kFollow  = int(knob("FOLLOW", 60))
	kLam     = knob("LAM", 0.25)
	kGam     = knob("GAM", 1)
	kHot     = knob("HOT", 1.0)
	kCold    = knob("COLD", 0.12)
	kGraftT  = knob("GRAFTT", 0.15)
	kSeeds   = knob("SEEDS", 0.25)
	kOnly    = int(knob("ONLY", -1))
	lookAhead = int(knob("LOOK", 8))
)
