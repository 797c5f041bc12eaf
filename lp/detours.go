package lp

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/kernels"
)

// detours is a model in the form that detours multiply fastest: in int16, unless sparsity or a low rank on the left
// makes float32 quicker still.
//
// Within the polytope, and up to a constant in each row and column, L*X*R = Lc*X*Rc + (L*1)*(1'*R)/n, where Lc and Rc have
// no row or column means. The int16 factors are centred like that, which spends their bits on what matters.
type detours struct {
	inFloats bool
	floats   hessian[float32]
	factors  []fixedFactor

	// The gradient's constant part is rowWeights[i] * linear[i][j], where linear's stride is zero if it has one row.
	linear     kernels.Matrix[float32]
	rowWeights []float32
	noise      []float32 // rows of noise are stretches of it
	barred     []int     // the places of the forbidden pairs

	operand     operand[float32]
	left, right means
	thin        []float32
}

func (d *detours) load(m *Model, memory *arena.Arena) (concavity float64) {
	k, n := kernels.NewFloats[float32](m.level), m.in.N
	b, size := &d.floats.builder, n*k.Pad(n)
	b.bind(m)
	memory.Claim(d, arena.Square(n))
	d.operand.dense = kernels.Matrix[float32]{Rows: n, Cols: n, Stride: k.Pad(n), Data: arena.Take[float32](memory, size)}
	b.scratch.Data = arena.Take[float32](memory, size)
	b.sketch = b.scratch.Data // a matrix that is sketched is not copied

	d.loadLinear(m, k, m.in.Linear.Rows > 0 || len(m.sides) > 1)
	concavity, d.inFloats = d.loadFixed(m)
	if d.inFloats {
		d.loadLinear(m, k, m.in.Linear.Rows > 0)
		d.floats.loadFactors(m)
		concavity = d.floats.concavity()
	}
	if d.linear.Stride > 0 && !m.meter.Stopped() {
		d.linear.Centre(b.scratch.Data)
	}
	d.operand.dense.Data, b.scratch.Data, b.sketch = nil, nil, nil

	source := random.New(0, 5)
	d.noise = grow.To(d.noise, 2*noiseOffsets(n)+k.Pad(n))
	for i := range d.noise {
		d.noise[i] = float32(source.Bell())
	}
	d.barred = placesOf(d.barred, m.in.Forbidden, n, k.Pad(n))
	return max(concavity, leastConcavity)
}

func (d *detours) stepWork(n int) int64 {
	const passTicks = 2.5 // for an entry, in all the passes of a step and of its projection
	size := float64(n)
	rowTicks := passTicks * size
	if d.inFloats {
		return int64(size * (rowTicks + float64(len(d.floats.factors))*size*size/48))
	}
	for i := range d.factors {
		rowTicks += denseTicks(&d.factors[i].right) + d.factors[i].leftTicks()
	}
	return int64(size * rowTicks)
}

// noiseOffsets is the number of places in the noise at which a row may begin.
func noiseOffsets(n int) int { return 512 + 8*n }

// loadLinear starts the constant part from the linear costs.
func (d *detours) loadLinear(m *Model, k kernels.Floats[float32], square bool) {
	n := m.in.N
	d.rowWeights = grow.Filled(d.rowWeights, n, 1)
	if !square {
		d.linear = padded(k, 1, n, d.linear.Data)
		d.linear.Rows, d.linear.Stride = n, 0
		return
	}
	d.linear = padded(k, n, n, d.linear.Data)
	if m.in.Linear.Rows > 0 {
		d.floats.builder.blend(d.linear, m.linear, false)
	}
}

const (
	// Up to alwaysFixedSize, a whole product in int16 beats the bookkeeping of a sparse one in float32.
	alwaysFixedSize = 128
	// Beyond largestDenseInFloats, a dense instance cannot spare the memory for float32.
	largestDenseInFloats = 600
)

// loadFixed makes the int16 factors, or gives up if they would be the slower.
func (d *detours) loadFixed(m *Model) (concavity float64, slower bool) {
	b := &d.floats.builder
	o := &d.operand
	n := m.in.N
	fixed := kernels.NewFixed(m.level)
	read := func(s side) (density float64) {
		o.shape, o.asymmetric = full, s.asymmetric
		return float64(b.blend(o.dense, s, true)) / float64(n*n)
	}
	d.factors = d.factors[:0]
	for _, sides := range m.sides {
		d.factors = grow.ByOne(d.factors)
		f := &d.factors[len(d.factors)-1]
		if n > alwaysFixedSize && mostlyZeroIn(m, sides[1]) {
			return 0, true
		}
		rightFull := read(sides[1]) > leftDensity
		f.lowRank = b.factorise(o, nearRank)
		if m.meter.Stopped() {
			return 0, false
		}
		if f.lowRank {
			o.shape, rightFull = lowRank, false
		}
		d.right.measure(b.kernel, o.dense, rightFull)
		right := b.eigenvalues(o, true)
		d.loadRight(f, fixed)

		density := read(sides[0])
		mayUseFloats := n > alwaysFixedSize && n <= largestDenseInFloats
		if mayUseFloats && !f.lowRank && density > rightDensity && b.factorise(o, exactRank) && 8*o.wide.Rows < n {
			return 0, true
		}
		d.left.measure(b.kernel, o.dense, rightFull && density > leftDensity)
		concavity += concavityOf(b.eigenvalues(o, true), right, len(m.sides) == 1)
		f.leftSupport = max(density*float64(n), 1)
		f.sparseLeft = sparsePays(f.leftSupport, &f.right)
		if !f.sparseLeft {
			d.left.centre(b.kernel, o.dense)
		}
		d.addConstant(d.left.rows, d.right.columns)
		f.loadLeft(fixed, b.kernel, o.dense)
	}
	return concavity, false
}

func mostlyZeroIn(m *Model, s side) bool {
	extent := m.reader.Measure(s.View, m.level, &m.meter)
	return float64(extent.Nonzeros) <= rightDensity*float64(m.in.N*m.in.N)
}

// addConstant adds n*a*b' to the constant part.
func (d *detours) addConstant(a, b []float32) {
	n := float32(len(a))
	if d.linear.Stride == 0 {
		for i, weight := range a {
			d.rowWeights[i] = n * weight
		}
		copy(d.linear.Data, b)
		return
	}
	for i, weight := range a {
		row := d.linear.Row(i)
		d.floats.builder.kernel.Axpy(row, row, n*weight, b)
	}
}

// loadRight centres the operand and rounds it. Low-rank factors first get a tall whose columns are equally long.
func (d *detours) loadRight(f *fixedFactor, fixed kernels.Fixed) {
	o := &d.operand
	if !f.lowRank {
		d.right.centre(d.floats.builder.kernel, o.dense)
		f.right.load(fixed, o.dense, 2, &d.thin)
		return
	}
	n := o.tall.Rows
	for c := range o.tall.Cols {
		column := d.floats.builder.scratch.Data[:n]
		for i := range column {
			column[i] = o.tall.Row(i)[c]
		}
		subtractMean(column)
		subtractMean(o.wide.Row(c))
		length := float32(lengthOf(d.floats.builder.kernel, column)) + 1e-20
		for i, v := range column {
			o.tall.Row(i)[c], o.wide.Row(c)[i] = v/length, o.wide.Row(c)[i]*length
		}
	}
	f.right.load(fixed, o.tall, 2, &d.thin)
	f.wide.load(fixed, o.wide, 1, &d.thin)
}
