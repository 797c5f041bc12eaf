package kernels

import (
	"bytes"
	"encoding/binary"

	"github.com/klauspost/cpuid/v2"

	"github.com/permopt/permopt/kernels/asm"
)

// Replicas is the state of [ReplicaCount] Metropolis chains that are offered the same swaps. Each is just a permutation,
// so all stay in the first-level cache, a proposal takes O(n), and a swap that is made takes O(1).
type Replicas = asm.Replicas

const (
	// ReplicaCount is the number of chains in [Replicas].
	ReplicaCount = 16
	// ReplicaRow is the room for the permutation of each, and so the most items: a location must fit a byte.
	ReplicaRow = 256
	// ReplicaDigitBits is the width of a digit of the distances. The difference of two digits fits a signed byte.
	ReplicaDigitBits = 7
)

// hasVBMI says that AVX512 can look bytes up in a table of 128 with one instruction.
var hasVBMI = cpuid.CPU.Supports(cpuid.AVX512VBMI)

// LooksUpBytes reports whether the level has a kernel for replicas with the packing Bytes.
func (l Level) LooksUpBytes() bool { return l.usesVNNI() && hasVBMI }

// Proposer is one level's kernel for replicas.
type Proposer struct {
	asm       *asm.ReplicaKernels
	flowBytes int
}

var portableReplicas = asm.ReplicaSet{
	Int8:  asm.ReplicaKernels{Lanes: 1, Propose: packedReplicas(Bytes).propose},
	Int16: asm.ReplicaKernels{Lanes: 1, Propose: packedReplicas(Pairs).propose},
}

// NewProposer binds the kernel of a level, like [NewFloats]. Flows are below 2^8 with Bytes, and below 2^15 with Pairs.
// The cost of every swap must fit an int32.
func NewProposer(level Level, packing Packing) Proposer {
	set := familyAt(level, &asm.ReplicaLevels, &portableReplicas)
	switch {
	case packing == Bytes && level.LooksUpBytes():
		return Proposer{&set.Int8, 1}
	case packing == Bytes:
		return Proposer{&portableReplicas.Int8, 1}
	case level.LooksUpBytes():
		return Proposer{&set.Int16VNNI, 2}
	}
	return Proposer{&set.Int16, 2}
}

// hole clears one entry of a row, when it is read from the right place on.
var hole = func() []uint8 {
	mask := bytes.Repeat([]uint8{0xff}, 2*ReplicaRow)
	mask[ReplicaRow] = 0
	return mask
}()

// Propose takes the pairs of locations (pairs[2*t], pairs[2*t+1]) in turn. Each replica r swaps the items there if that
// costs less than Temperature[r] * thresholds[ReplicaCount*t + r]. Assembly trusts that the two locations differ and are
// below N, and that Location and Item are each other's inverse.
func (k Proposer) Propose(r *Replicas, pairs []uint8, thresholds []float32) {
	const strideUnit = 64
	shaped := r.N <= r.Stride && r.Stride <= ReplicaRow && r.Stride%strideUnit == 0 && (r.Digits == 1 || r.Digits == 2)
	matrices := len(r.Flows) >= r.N*r.Stride*k.flowBytes && len(r.Distances) >= r.N*r.Stride*r.Digits
	states := len(r.Location) >= ReplicaCount*ReplicaRow && len(r.Item) >= ReplicaCount*r.N && len(r.Best) >= ReplicaRow
	if !shaped || !matrices || !states || len(r.Gaps) < 2*ReplicaRow || len(pairs)%2 != 0 || 2*len(thresholds) < ReplicaCount*len(pairs) {
		panic("kernels: the shapes of replicas do not match")
	}
	r.Hole = hole
	yield()
	k.asm.Propose(r, pairs, thresholds)
}

// packedReplicas is the portable kernel for a packing.
type packedReplicas Packing

func (p packedReplicas) propose(r *Replicas, pairs []uint8, thresholds []float32) {
	var gaps [ReplicaRow]int32
	for t := range len(pairs) / 2 {
		k, l := int(pairs[2*t]), int(pairs[2*t+1])
		findGaps(gaps[:r.N], r, k, l)
		for replica := range ReplicaCount {
			i, j := r.Item[ReplicaCount*k+replica], r.Item[ReplicaCount*l+replica]
			delta := p.delta(r, &gaps, r.Location[ReplicaRow*replica:][:r.N], int(i), int(j))
			if float32(delta) < r.Temperature[replica]*thresholds[ReplicaCount*t+replica] {
				swapLocations(r, replica, k, l, delta)
			}
		}
	}
}

// findGaps sets gaps[m] = G[l][m] - G[k][m]. Those of k and l are zero, since the swap leaves their distance as it is.
func findGaps(gaps []int32, r *Replicas, k, l int) {
	clear(gaps)
	for digit := range r.Digits {
		from, to := r.Distances[(r.Digits*k+digit)*r.Stride:], r.Distances[(r.Digits*l+digit)*r.Stride:]
		for m := range gaps {
			gaps[m] += (int32(to[m]) - int32(from[m])) << (ReplicaDigitBits * digit)
		}
	}
	gaps[k], gaps[l] = 0, 0
}

// delta returns the sum over items u of (F[i][u] - F[j][u]) * gaps[location[u]].
func (p packedReplicas) delta(r *Replicas, gaps *[ReplicaRow]int32, location []uint8, i, j int) (sum int32) {
	if Packing(p) == Bytes {
		own, other := r.Flows[i*r.Stride:][:len(location)], r.Flows[j*r.Stride:][:len(location)]
		for u, m := range location {
			sum += (int32(own[u]) - int32(other[u])) * gaps[m]
		}
		return sum
	}
	own, other := r.Flows[2*i*r.Stride:], r.Flows[2*j*r.Stride:]
	for u, m := range location {
		sum += (int32(binary.LittleEndian.Uint16(own[2*u:])) - int32(binary.LittleEndian.Uint16(other[2*u:]))) * gaps[m]
	}
	return sum
}

func swapLocations(r *Replicas, replica, k, l int, delta int32) {
	location := r.Location[ReplicaRow*replica:][:r.Stride]
	i, j := &r.Item[ReplicaCount*k+replica], &r.Item[ReplicaCount*l+replica]
	location[*i], location[*j] = uint8(l), uint8(k)
	*i, *j = *j, *i
	r.Cost[replica] += int64(delta)
	if r.Cost[replica] < r.BestCost {
		r.BestCost = r.Cost[replica]
		copy(r.Best, location)
	}
}
