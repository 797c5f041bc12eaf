package main

import (
	"context"
	"errors"
	"math"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/kernels"
)

var generatedSet = []string{"tai-a-like-100", "tai-b-like-150", "sko-like-100"}

func (r run) rate() float64 { return float64(r.iterations) / r.seconds }

// assemblyLevels leaves out plain Go, unless the CPU has nothing else.
func assemblyLevels() []kernels.Level {
	return kernels.Supported()[min(1, len(kernels.Supported())-1):]
}

// tabuSpeed takes turns with rots.c, at every level of assembly.
func (b *bench) tabuSpeed() error {
	const limit = 300 * time.Millisecond
	list, err := b.generatedFiles(generatedSet...)
	if err != nil {
		return err
	}
	peer := b.optionalRots()
	b.row("instance|level|steps/s|rots.c steps/s|median ratio")
	for _, level := range assemblyLevels() {
		product := 1.0
		for _, in := range list {
			var ours, theirs, ratios []float64
			for seed := 1; seed <= b.seeds; seed++ {
				one, err := solve(in, permopt.Settings{Method: permopt.RoTS, TimeLimit: limit, Kernel: level}, seed, never)
				var other run // without the peer its rate is NaN
				if peer != "" && err == nil {
					other, err = peer.run(in, limit, seed)
				}
				if err != nil {
					return err
				}
				ours, theirs, ratios = append(ours, one.rate()), append(theirs, other.rate()), append(ratios, one.rate()/other.rate())
			}
			b.row("%s|%v|%.0f|%.0f|%.1f", in.name, level, median(ours), median(theirs), median(ratios))
			product *= median(ratios)
		}
		b.row("geometric mean|%v|||%.1f", level, math.Pow(product, 1/float64(len(list))))
	}
	return nil
}

// jobRates gives each core a Solver and a stream of small jobs, as a batch does.
func (b *bench) jobRates() error {
	const span, distinct = 300 * time.Millisecond, 4
	b.row("jobs a second|n|one core|%d cores", runtime.GOMAXPROCS(0))
	for _, kind := range []struct {
		name     string
		settings permopt.Settings
	}{
		{"2opt", permopt.Settings{Method: permopt.TwoOpt}},
		{"auto, effort 0.01", permopt.Settings{Effort: 0.01}},
		{"auto, effort 0.1", permopt.Settings{Effort: 0.1}},
	} {
		for _, n := range []int{12, 20, 30} {
			var problems []permopt.Problem
			for seed := 1; seed <= distinct; seed++ {
				for _, name := range families(seed, n) {
					problem, err := instance{name: name}.relabelled(seed)
					if err != nil {
						return err
					}
					problems = append(problems, problem)
				}
			}
			one, errOne := jobsPerSecond(problems, kind.settings, 1, span)
			all, errAll := jobsPerSecond(problems, kind.settings, runtime.GOMAXPROCS(0), span)
			if err := errors.Join(errOne, errAll); err != nil {
				return err
			}
			b.row("%s|%d|%.0f|%.0f", kind.name, n, one, all)
		}
	}
	return nil
}

// jobsPerSecond has each core go through all the problems, again and again for about the given time.
func jobsPerSecond(problems []permopt.Problem, settings permopt.Settings, cores int, span time.Duration) (total float64, err error) {
	var group errgroup.Group
	rates := make([]float64, cores)
	settings.Workers = 1
	for core := range cores {
		group.Go(func() (err error) {
			var solver permopt.Solver
			rates[core] = float64(len(problems)) * callsPerSecond(span, func() {
				for _, problem := range problems {
					if _, failure := solver.Solve(context.Background(), problem, settings); failure != nil {
						err = failure
					}
				}
			})
			return err
		})
	}
	err = group.Wait()
	for _, rate := range rates {
		total += rate
	}
	return total, err
}

// lp times the method beside 500n steps of rots.c. Those would take minutes, and every step of rots.c does the
// same work, so their time comes from its rate over one second.
func (b *bench) lp() error {
	large, errLarge := b.instances("qaplib", isLarge)
	all, errAll := b.instances("qaplib", inPaper)
	peer, errPeer := b.rots()
	if err := errors.Join(errLarge, errAll, errPeer); err != nil {
		return err
	}
	var ours, plain []runs
	var peerSeconds float64
	b.row("instance|gap %%|seconds|with --kernel go|500n steps of rots.c")
	for i, in := range large {
		fast, errFast := b.solveAll(large[i:i+1], permopt.Settings{Method: permopt.Lp})
		slow, errSlow := b.solveAll(large[i:i+1], permopt.Settings{Method: permopt.Lp, Kernel: kernels.Go})
		other, errPeer := peer.run(in, time.Second, 1)
		if err := errors.Join(errFast, errSlow, errPeer); err != nil {
			return err
		}
		seconds := 500 * float64(in.n) / other.rate()
		ours, plain, peerSeconds = append(ours, fast...), append(plain, slow...), peerSeconds+seconds
		b.row("%s|%.3f|%.2f|%.2f|%.1f", in.name, fast[0].gap(), fast[0].seconds(), slow[0].seconds(), seconds)
	}
	seconds, plainSeconds := sum(ours, runs.seconds), sum(plain, runs.seconds)
	b.row("all|%.3f|%.2f|%.2f (%.1f times)|%.0f (%.0f times)", meanGap(ours), seconds, plainSeconds, plainSeconds/seconds, peerSeconds, peerSeconds/seconds)
	b.flush()
	found, err := b.solveAll(all, permopt.Settings{Method: permopt.Lp})
	b.row("best-known value on %.1f of %d", countWithin(found, 0), len(all))
	return err
}
