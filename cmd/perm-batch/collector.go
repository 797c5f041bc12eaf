package main

import (
	"cmp"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/permopt/permopt/internal/system/machine"
)

// tuneCollector makes the collector work harder near the budget, so that garbage does not pass it. The
// ballast, which is never touched, keeps it from running every few hundred jobs when those are tiny.
func tuneCollector(budget int64) (stop func()) {
	const ballastBytes, leastLimit = 8 << 20, 48 << 20
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(cmp.Or(budget, machine.Budget())/8*9+ballastBytes, leastLimit))
	}
	ballast, done := make([]byte, ballastBytes), make(chan struct{})
	if os.Getenv("GOGC") == "" {
		go followHeap(done)
	}
	return func() {
		close(done)
		runtime.KeepAlive(ballast)
	}
}

// followHeap keeps the collector's pace suited to the live heap.
func followHeap(done <-chan struct{}) {
	ticker, live := time.NewTicker(100*time.Millisecond), []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	defer ticker.Stop()
	for percent := growthFor(0); ; {
		select {
		case <-done:
			return
		case <-ticker.C:
		}
		metrics.Read(live)
		if next := growthFor(live[0].Value.Uint64()); next != percent {
			percent = next
			debug.SetGCPercent(percent)
		}
	}
}

// growthFor returns the percentage by which a heap may grow between collections. A large one is mostly
// numbers, which cost nothing to scan, so it need not double.
func growthFor(live uint64) int {
	const large = 48 << 20
	if live > large {
		return 30
	}
	return 100
}
