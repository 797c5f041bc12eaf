package main

func init() {
	families["ball"] = family{variable: "HeavyBall", groups: []group{
		{field: "Float32", kind: f32, kernels: []kernel{push, land}},
	}}
}

// slopeTerms is the length of asm.Push's Slope.
const slopeTerms = 7

// push and land are the halves of a step of Polyak's heavy-ball method, before and after the projection finds its duals.
var push = kernel{"Push", "(p *Push, x, v, g, linear, y, rowWeights []T, offsets []int32) (vg, xg T)",
	"sum v*g; sum x*g; v = x + Momentum*v + Step*(the gradient that Push describes) + Heat*Kicks", func(b *builder) {
		p := record{b, b.integer("p"), b.layoutOf("ball.go", "Push")}
		x, v, g, linear, z, i := b.base("x"), b.base("v"), b.base("g"), b.base("linear"), p.get("Z"), b.copyOf(0)
		bytes, one, sums := b.inBytes(p.length("Z")), b.one(), b.zeros(2)
		momentum, step := p.broadcast(f32, "Momentum"), p.broadcast(f32, "Step")
		noiseWeight, heat := p.broadcast(f32, "NoiseWeight"), p.broadcast(f32, "Heat")
		// term loads a coefficient of the penalty's slope, from a register if the machine has enough.
		term := func(dst vec, k int) { b.broadcast(f32, dst, p.field("Slope").plus(float32Size*k)) }
		if !b.fewVectors() {
			held := b.vecs(slopeTerms)
			for k, dst := range held {
				term(dst, k)
			}
			term = func(dst vec, k int) { b.move(dst, held[k]) }
		}
		b.while("row", i, less, b.count("y"), func() {
			shift, weight, noise, kicks := b.vec(), b.vec(), p.get("Noise"), p.get("Kicks")
			b.scope(func() {
				b.broadcast(f32, shift, b.entry(b.base("y"), i))
				term(weight, 0)
				b.op(add, shift, shift, weight)
			})
			b.scope(func() { b.broadcast(f32, weight, b.entry(b.base("rowWeights"), i)) })
			b.scope(func() {
				offset := b.base("offsets")
				b.loadInt32(offset, b.entry(offset, i))
				b.addTo(noise, b.inBytes(offset))
				b.addTo(kicks, offset)
			})
			b.alongRow(bytes, func(in func(gp) mem) {
				here, u, sum, other, w := b.vec(), b.vec(), b.vec(), b.vec(), b.vec()
				b.load(here, in(x))
				b.op(minimum, u, here, one)
				// Horner's rule: sum = Slope[1] + u*(Slope[2] + u*(...)).
				term(sum, slopeTerms-1)
				for k := slopeTerms - 2; k >= 1; k-- {
					term(other, k)
					b.fma(f32, other, sum, u)
					sum, other = other, sum
				}
				b.load(w, in(g))
				b.op(add, other, shift, in(z))
				b.op(add, other, other, w)
				b.fma(f32, other, weight, in(linear))
				b.fma(f32, other, noiseWeight, in(noise))
				b.fma(f32, other, sum, u)
				b.load(u, in(v))
				b.fma(f32, sums[0], u, w)
				b.fma(f32, sums[1], here, w)
				b.fma(f32, here, momentum, u)
				b.fma(f32, here, heat, in(kicks))
				b.fma(f32, here, step, other)
				b.store(in(v), here)
			})
			for _, matrix := range []gp{x, v, g} {
				b.addTo(matrix, bytes)
			}
			b.addTo(linear, b.inBytes(p.get("LinearStride")))
			b.addTo(i, 1)
		})
		for result := range sums {
			b.returnReduced(result, add, sums[result:result+1])
		}
	}}

var land = kernel{"Land", "(c, x, y, z []T) (sum, squares, moved T)",
	"c = max(c[i][j] + y[i] + z[j], 0); x = c - x; sum c, sum c*c, sum x*x", func(b *builder) {
		c, x, y, z := b.base("c"), b.base("x"), b.base("y"), b.base("z")
		rows, bytes := b.count("y"), b.inBytes(b.count("z"))
		zero, shift, v, sums := b.zeroed(), b.vec(), b.vec(), b.zeros(3)
		b.while("row", rows, atLeast, 1, func() {
			b.broadcast(b.kind, shift, at(y, 0))
			b.alongRow(bytes, func(in func(gp) mem) {
				b.op(add, v, shift, in(c))
				b.op(add, v, v, in(z))
				b.op(maximum, v, v, zero)
				b.store(in(c), v)
				b.op(add, sums[0], sums[0], v)
				b.fma(b.kind, sums[1], v, v)
				b.op(sub, v, v, in(x))
				b.store(in(x), v)
				b.fma(b.kind, sums[2], v, v)
			})
			b.addTo(c, bytes)
			b.addTo(x, bytes)
			b.addTo(y, b.kind.size())
			b.addTo(rows, -1)
		})
		for result := range sums {
			b.returnReduced(result, add, sums[result:result+1])
		}
	}}
