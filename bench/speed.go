package main

import (
	"errors"
	"math"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/kernels"
)

const speedSet = "tai100a|sko100a|tho150|tai150b"

func (r run) rate() float64 { return float64(r.iterations) / r.seconds }

// assemblyLevels leaves out plain Go, unless the CPU has nothing else.
func assemblyLevels() []kernels.Level {
	return kernels.Supported()[min(1, len(kernels.Supported())-1):]
}

// tabuSpeed takes turns with rots.c, at every level of assembly.
func (b *bench) tabuSpeed() error {
	list, errList := b.instances("qaplib", named(speedSet))
	peer, errPeer := b.rots()
	if err := errors.Join(errList, errPeer); err != nil {
		return err
	}
	b.row("instance|level|steps/s|rots.c steps/s|median ratio")
	for _, level := range assemblyLevels() {
		product := 1.0
		for _, in := range list {
			var ours, theirs, ratios []float64
			for seed := 1; seed <= b.seeds; seed++ {
				one, errOurs := solve(in, permopt.Settings{Method: permopt.RoTS, TimeLimit: time.Second, Kernel: level}, seed, math.Inf(-1))
				other, errPeer := peer.run(in, time.Second, seed)
				if err := errors.Join(errOurs, errPeer); err != nil {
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
