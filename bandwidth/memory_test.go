package bandwidth_test

import (
	"runtime"
	"testing"

	"github.com/permopt/permopt/bandwidth"
)

func TestMemoryCoversTheAllocations(t *testing.T) {
	p := generated(t, "mesh-20000")
	for _, method := range []bandwidth.Method{bandwidth.RCM, bandwidth.Auto} {
		s := bandwidth.Settings{Method: method, Workers: 1, Effort: 0.1}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		solve(t, p, s)
		runtime.ReadMemStats(&after)
		used, estimate := int64(after.TotalAlloc-before.TotalAlloc), bandwidth.Memory(p.N, len(p.Row), s)
		if used > estimate || estimate > 3*used {
			t.Errorf("%s allocated %d bytes; the estimate is %d", method, used, estimate)
		}
	}
}
