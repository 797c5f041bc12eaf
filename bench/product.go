package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/kernels"
)

// blasEnvironment gives OpenBLAS its best kernel, which it may not find on a CPU newer than itself.
func blasEnvironment() []string {
	environment := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	switch widest, _ := kernels.Auto.Resolve(); widest {
	case kernels.AVX512:
		return append(environment, "OPENBLAS_CORETYPE=SkylakeX")
	case kernels.AVX2:
		return append(environment, "OPENBLAS_CORETYPE=Haswell")
	}
	return environment
}

// callsPerSecond calls work for about the given time.
func callsPerSecond(span time.Duration, work func()) float64 {
	work()
	calls, start := 0, time.Now()
	for batch := 1; time.Since(start) < span; batch += batch/4 + 1 {
		for range batch {
			work()
		}
		calls += batch
	}
	return float64(calls) / time.Since(start).Seconds()
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// product takes turns with OpenBLAS, under both the kernel named for the CPU's vectors and its own choice.
func (b *bench) product() error {
	const turns = 5
	program, err := b.compile("dgemm", "-O2", "-lopenblas")
	if err != nil {
		b.row("OpenBLAS is left out: %v", err)
		return nil
	}
	b.row("n|permopt GFLOP/s|OpenBLAS GFLOP/s|median ratio")
	for _, n := range []int{100, 256, 1000} {
		var m [3]blas64.General
		for i := range m {
			m[i] = blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
			for at := range m[i].Data {
				m[i].Data[at] = rand.Float64()
			}
		}
		var workspace kernels.Multiplier[float64]
		var ours, theirs, ratios []float64
		for range turns {
			rate := 2e-9 * float64(n*n*n) * callsPerSecond(time.Second/2, func() { kernels.Gemm(kernels.Auto, &workspace, m[0], m[1], m[2]) })
			var best float64
			for _, environment := range [][]string{blasEnvironment(), nil} {
				line, err := output(environment, program, strconv.Itoa(n))
				if err != nil {
					return err
				}
				fields := strings.Fields(line)
				peer, err := strconv.ParseFloat(fields[len(fields)-1], 64)
				if err != nil {
					return fmt.Errorf("dgemm printed %q", line)
				}
				best = max(best, peer)
			}
			ours, theirs, ratios = append(ours, rate), append(theirs, best), append(ratios, rate/best)
		}
		b.row("%d|%.1f|%.1f|%.0f%%", n, median(ours), median(theirs), 100*median(ratios))
	}
	return nil
}
