package metropolis

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

const replicas = kernels.ReplicaCount

// replicaModel is a model in the form of kernels.Replicas, with the swaps to propose.
type replicaModel struct {
	ready bool
	// inverted says that items and locations have changed roles, because it is the items that have near neighbours.
	inverted         bool
	flows, distances *operand
	replicaShape
	packed, inDigits   []uint8 // the flows and the distances
	kernel             kernels.Proposer
	meanCost, variance float64 // of a random permutation
	proposals          proposals
}

func (r *replicaModel) load(m *Model) {
	r.ready = true
	r.flows, r.distances = &m.flows, &m.distances
	ofItems, ofLocations := r.proposals.weigh(r.flows), r.proposals.weigh(r.distances)
	r.inverted = ofItems > ofLocations
	if r.inverted {
		r.flows, r.distances = r.distances, r.flows
		r.proposals.weigh(r.distances)
	}
	r.proposals.draw(m.n)
	r.pack(m.n, m.level)
	r.meanCost, r.variance = randomCost(&m.flows, &m.distances)
}

// replicaShape is how a pair of operands is stored for replicas.
type replicaShape struct {
	packing                   kernels.Packing
	stride, flowBytes, digits int
}

const (
	strideUnit = 64
	digitMask  = 1<<kernels.ReplicaDigitBits - 1
)

func shapeOf(flows, distances *operand, level kernels.Level) replicaShape {
	s := replicaShape{packing: kernels.Pairs, stride: strideUnit * ceilDiv(flows.source.Rows, strideUnit), flowBytes: 2, digits: 1}
	if level.LooksUpBytes() && flows.largest <= math.MaxUint8 {
		s.packing, s.flowBytes = kernels.Bytes, 1
	}
	if distances.largest > digitMask {
		s.digits = 2
	}
	return s
}

// pairTicks is the work of offering one pair of locations to all replicas.
func (s replicaShape) pairTicks() int { return 50 + 14*s.digits*s.flowBytes*s.stride/strideUnit }

// PairWork returns about the work of offering one pair of locations to a ladder.
func (m *Model) PairWork() float64 {
	return float64(shapeOf(&m.flows, &m.distances, m.level).pairTicks())
}

func (r *replicaModel) pack(n int, level kernels.Level) {
	r.replicaShape = shapeOf(r.flows, r.distances, level)
	r.kernel = kernels.NewProposer(level, r.packing)
	r.packed = grow.Zeroed(r.packed, n*r.stride*r.flowBytes)
	r.inDigits = grow.Zeroed(r.inDigits, n*r.stride*r.digits)
	for i := range n {
		for b := range r.flowBytes {
			row := r.packed[i*r.stride*r.flowBytes+b:]
			for j, flow := range r.flows.row(i) {
				row[j*r.flowBytes] = uint8(flow >> (8 * b))
			}
		}
		for digit := range r.digits {
			row := r.inDigits[(r.digits*i+digit)*r.stride:]
			for j, distance := range r.distances.row(i) {
				row[j] = uint8(distance >> (kernels.ReplicaDigitBits * digit) & digitMask)
			}
		}
	}
}

// bind points a state at the model, and gives it room.
func (r *replicaModel) bind(state *kernels.Replicas, n int) {
	state.N, state.Stride, state.Digits = n, r.stride, r.digits
	state.Flows, state.Distances = r.packed, r.inDigits
	state.Location = grow.Zeroed(state.Location, replicas*kernels.ReplicaRow)
	state.Item = grow.To(state.Item, replicas*n)
	state.Best = grow.To(state.Best, kernels.ReplicaRow)
	state.Gaps = grow.To(state.Gaps, 2*kernels.ReplicaRow)
}

// put moves a replica to an answer.
func (r *replicaModel) put(state *kernels.Replicas, replica int, p []int) {
	locations := state.Location[replica*kernels.ReplicaRow:][:len(p)]
	for item, location := range p {
		if r.inverted {
			item, location = location, item
		}
		locations[item] = uint8(location)
		state.Item[replicas*location+replica] = int32(item)
	}
	var cost int64
	for i, location := range locations {
		flows, distances := r.flows.row(i)[:i], r.distances.row(int(location))
		for j, flow := range flows {
			cost += int64(flow) * int64(distances[locations[j]])
		}
	}
	state.Cost[replica] = cost
}

// answer turns a replica's permutation into an answer.
func (r *replicaModel) answer(p []int, locations []uint8) {
	for item, location := range locations[:len(p)] {
		if r.inverted {
			p[location] = item
		} else {
			p[item] = int(location)
		}
	}
}
