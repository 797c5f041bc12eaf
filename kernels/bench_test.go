package kernels_test

import (
	"fmt"
	"testing"

	"github.com/permopt/permopt/internal/numeric/workload"
	"github.com/permopt/permopt/kernels"
)

// BenchmarkKernels names its cases for benchstat, where -col /level sets the levels side by side.
func BenchmarkKernels(b *testing.B) {
	for _, n := range []int{30, 100, 256, 1000} {
		for _, level := range kernels.Supported() {
			for _, call := range workload.Calls(level, n) {
				b.Run(fmt.Sprintf("kernel=%s/lanes=%s/n=%d/level=%v", call.Kernel, call.Lanes, n, level), func(b *testing.B) {
					for b.Loop() {
						call.Run()
					}
					b.ReportMetric(float64(call.Size)*float64(b.N)/b.Elapsed().Seconds(), "entries/s")
				})
			}
		}
	}
}
