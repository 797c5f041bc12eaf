package batch

import (
	"context"
	"fmt"
	"runtime"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/system/machine"
)

// A spec whose memory depends on the numbers in the data estimates it for the worst data, and also says
// what the best would take. Its problem knows the true amount.
type (
	withLeastMemory interface{ leastMemory(size) int64 }
	withMemory      interface{ memory(*permopt.Settings) int64 }
)

// admit waits until the worst job of this size fits beside those that are running, and fails if not even
// the best ever can.
func (w *worker) admit(ctx context.Context, spec spec, s size) error {
	need := w.chooseCores(s, func(settings *permopt.Settings) int64 { return spec.memory(s, settings) })
	least := need
	if ranged, ok := spec.(withLeastMemory); ok {
		least = min(need, ranged.leastMemory(s)+s.kept)
	}
	if least > w.Memory && least < need {
		return w.tooLarge(s, "at least", least)
	} else if least > w.Memory {
		return w.tooLarge(s, "about", need)
	}
	const bytesPerByteRead = 8 // "0 " becomes a float64, in a slice that grows by doubling
	return w.reserve(ctx, min(need+bytesPerByteRead*s.unread, w.Memory))
}

// settle replaces the worst case with what the problem itself needs, if the difference can matter.
func (w *worker) settle(ctx context.Context, spec spec, posed problem, s size) error {
	if w.held < w.Memory/int64(w.Workers) {
		return nil
	}
	estimate := func(settings *permopt.Settings) int64 { return spec.memory(s, settings) }
	if exact, ok := posed.(withMemory); ok {
		estimate = exact.memory
	}
	need := w.chooseCores(s, estimate)
	if need > w.Memory {
		return w.tooLarge(s, "about", need)
	}
	if need < w.held {
		w.memory.Release(w.held - need)
		w.held = need
	}
	return w.reserve(ctx, need)
}

// chooseCores lets the job borrow idle cores if it fits with all of them, and returns the bytes that it then needs.
func (w *worker) chooseCores(s size, estimate func(*permopt.Settings) int64) int64 {
	settings := &w.settings
	settings.Limits.Workers, settings.Limits.Spare = w.Workers, w.spare
	settings.Memory = max(w.Memory-s.kept, 1)
	need := estimate(settings) + s.kept
	settings.Limits.Workers = 1
	if need > w.Memory && w.Workers > 1 {
		settings.Limits.Spare, need = nil, estimate(settings)+s.kept
	}
	return need
}

func (w *worker) tooLarge(s size, roughly string, need int64) error {
	return fmt.Errorf("a problem with n = %d needs %s %s of memory, and the limit is %s",
		s.rows, roughly, machine.FormatBytes(need), machine.FormatBytes(w.Memory))
}

// reserve waits until the worker holds at least so many bytes, and lends its core meanwhile.
func (w *worker) reserve(ctx context.Context, need int64) error {
	if need <= w.held {
		return nil
	}
	w.memory.Release(w.held)
	w.held = 0
	if !w.memory.TryAcquire(need) {
		w.lendCore()
		if w.memory.Acquire(ctx, need) != nil {
			return errNoResult
		}
	}
	w.held = need
	if !w.hasCore {
		if w.spare.Acquire(ctx, 1) != nil {
			return errNoResult
		}
		w.hasCore = true
	}
	return nil
}

func (w *worker) lendCore() {
	if w.hasCore {
		w.hasCore = false
		w.spare.Release(1)
	}
}

// releaseMemory ends a job's hold on the budget. Idle workspaces are outside the budget, so a large one is
// given up, and collected before the next job allocates.
func (w *worker) releaseMemory() {
	if w.held > w.Memory/8/int64(w.Workers) {
		clear(w.workspace)
		if w.held > 16<<20 {
			runtime.GC()
		}
	}
	w.memory.Release(w.held)
	w.held = 0
}
