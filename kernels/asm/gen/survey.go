package main

func init() {
	families["survey"] = family{variable: "Surveys", groups: []group{
		{field: "Float64", kind: f64, kernels: []kernel{survey}},
	}}
}

var survey = kernel{"Survey", "(x, sums []T) (low, negatedHigh, total, nonzeros, fractions T)",
	"sums += |x|; min(x, 0); -max(x, 0); sum |x|; how many are not zero; the sum of the distances to whole numbers",
	func(b *builder) {
		const noFractions = 1 << 52 // every float64 from here on is a whole number
		x, sums, zero, one, whole := b.base("x"), b.base("sums"), b.zeroed(), b.one(), b.real(noFractions)
		results := b.zeros(5)
		low, negatedHigh, total, nonzeros, fractions := results[0], results[1], results[2], results[3], results[4]
		b.alongSlice("x", 1, func(_ int, in func(gp) mem) {
			v, w := b.vec(), b.vec()
			b.load(v, in(x))
			b.op(sub, w, zero, v)
			b.op(minimum, low, low, v)
			b.op(minimum, negatedHigh, negatedHigh, w)
			b.op(maximum, v, v, w)
			b.op(add, total, total, v)
			b.op(add, w, v, in(sums))
			b.store(in(sums), w)
			b.selectIfLess(b.kind, w, zero, v, one)
			b.op(add, nonzeros, nonzeros, w)
			b.comment("Adding 2^52 rounds to a whole number.")
			b.op(minimum, v, v, whole)
			b.op(add, w, v, whole)
			b.op(sub, w, w, whole)
			b.op(sub, w, w, v)
			b.op(sub, v, zero, w)
			b.op(maximum, v, v, w)
			b.op(add, fractions, fractions, v)
		})
		for result, o := range []op{minimum, minimum, add, add, add} {
			b.returnReduced(result, o, results[result:result+1])
		}
	}}
