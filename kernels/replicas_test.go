package kernels

import (
	"fmt"
	"testing"
)

// randomReplicas returns replicas at random permutations, and a function that costs a permutation from the plain matrices.
func randomReplicas(a *arena, n int, packing Packing, largestFlow, largestDistance int) (*Replicas, func(location []uint8) int64) {
	r := &Replicas{N: n, Stride: (n + 63) &^ 63, Digits: 1}
	if largestDistance >= 1<<ReplicaDigitBits {
		r.Digits = 2
	}
	zeros := func(count int) []uint8 { return take(a, count, func() uint8 { return 0 }) }
	flowBytes := 4 / int(packing)
	r.Flows, r.Distances = zeros(n*r.Stride*flowBytes), zeros(n*r.Stride*r.Digits)
	r.Location, r.Best, r.Gaps = zeros(ReplicaCount*ReplicaRow), zeros(ReplicaRow), zeros(2*ReplicaRow)
	r.Item = small[int32](a, ReplicaCount*n)
	flows, distances := drawSymmetric(a, n, largestFlow), drawSymmetric(a, n, largestDistance)
	for i := range n {
		for j := range n {
			for b := range flowBytes {
				r.Flows[(i*r.Stride+j)*flowBytes+b] = uint8(flows[i][j] >> (8 * b))
			}
			for digit := range r.Digits {
				r.Distances[(r.Digits*i+digit)*r.Stride+j] = uint8(distances[i][j] >> (ReplicaDigitBits * digit) & 127)
			}
		}
	}
	cost := func(location []uint8) (sum int64) {
		for i := range n {
			for j := range i {
				sum += flows[i][j] * distances[location[i]][location[j]]
			}
		}
		return sum
	}
	for replica := range ReplicaCount {
		for item, location := range a.random.Perm(n) {
			r.Location[ReplicaRow*replica+item] = uint8(location)
			r.Item[ReplicaCount*location+replica] = int32(item)
		}
		r.Cost[replica] = cost(r.Location[ReplicaRow*replica:])
		r.Temperature[replica] = float32(replica * largestFlow * largestDistance / 10)
	}
	copy(r.Best, r.Location)
	r.BestCost = r.Cost[0]
	return r, cost
}

func TestReplicasKeepTheirCosts(t *testing.T) {
	for _, limits := range []struct {
		packing        Packing
		flow, distance int
	}{{Bytes, 255, 127}, {Bytes, 255, 16383}, {Pairs, 32767, 127}, {Pairs, 32767, 200}, {Pairs, 400, 16383}} {
		t.Run(fmt.Sprint(limits), func(t *testing.T) {
			withAndWithoutVNNI(t, func(t *testing.T) {
				againstGo(t, []int{2, 3, 16, 17, 33, 64, 65, 128, 129, 145, 193, 256}, 0, func(a *arena, level Level, n int) {
					const count = 40
					r, cost := randomReplicas(a, n, limits.packing, limits.flow, limits.distance)
					before := r.Cost
					pairs := take(a, 2*count, func() uint8 { return uint8(a.random.IntN(n)) })
					for at := 0; at < len(pairs); at += 2 {
						pairs[at+1] = uint8((int(pairs[at]) + 1 + a.random.IntN(n-1)) % n)
					}
					thresholds := take(a, ReplicaCount*count, func() float32 { return float32(a.random.ExpFloat64()) })
					NewProposer(level, limits.packing).Propose(r, pairs, thresholds)
					for replica, got := range r.Cost {
						want := cost(r.Location[ReplicaRow*replica:])
						if got != want || n > 3 && got == before[replica] {
							a.t.Fatalf("n = %d: replica %d went from %d to %d, and costs %d", n, replica, before[replica], got, want)
						}
					}
					if r.BestCost != cost(r.Best) || r.BestCost > r.Cost[0] {
						a.t.Fatalf("n = %d: the best costs %d, not %d", n, cost(r.Best), r.BestCost)
					}
					record(a, r.Item...)
					record(a, r.BestCost)
				})
			})
		})
	}
}
