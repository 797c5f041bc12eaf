package main

import (
	"fmt"
	"time"

	"github.com/permopt/permopt/internal/numeric/workload"
	"github.com/permopt/permopt/kernels"
)

// kernelRates times a size that stays in the caches, and one that does not.
func (b *bench) kernelRates() error {
	const span = 10 * time.Millisecond
	heading, rows := "entries or multiply-adds a ns", []string{}
	for _, n := range []int{100, 1000} {
		for _, level := range kernels.Supported() {
			heading += fmt.Sprintf("\t%v, n = %d", level, n)
			for i, call := range workload.Calls(level, n) {
				if i == len(rows) {
					rows = append(rows, call.Kernel+" "+call.Lanes)
				}
				rows[i] += fmt.Sprintf("\t%.2f", 1e-9*float64(call.Size)*callsPerSecond(span, call.Run))
			}
		}
	}
	b.row("%s", heading)
	for _, cells := range rows {
		b.row("%s", cells)
	}
	return nil
}
