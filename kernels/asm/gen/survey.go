package main

func init() {
	families["survey"] = family{variable: "Surveys", groups: []group{{field: "Float64", kind: f64, kernels: []kernel{survey}}}}
}

var survey = kernel{"Survey", "(x, sums []T) (low, negatedHigh, total, nonzeros, fractions T)",
	"sums += |x|; min(x, 0); -max(x, 0); sum |x|; how many are not zero; the sum of the distances to whole numbers", func(b *builder) {
		x, sums, zero, one, whole := b.base("x"), b.base("sums"), b.zeros(1)[0], b.one(), b.real(1<<52)
		results := b.zeros(5)
		b.sweep("x", 1, func(_ int, in func(gp) mem) {
			v, w := b.vec(), b.vec()
			b.load(v, in(x))
			b.op(sub, w, zero, v)
			b.op(minimum, results[0], results[0], v)
			b.op(minimum, results[1], results[1], w)
			b.op(maximum, v, v, w)
			b.op(add, results[2], results[2], v)
			b.op(add, w, v, in(sums))
			b.store(in(sums), w)
			b.where(b.kind, w, zero, v, one)
			b.op(add, results[3], results[3], w)
			b.comment("Adding 2^52 rounds to a whole number.")
			b.op(minimum, v, v, whole)
			b.op(add, w, v, whole)
			b.op(sub, w, w, whole)
			b.op(sub, w, w, v)
			b.op(sub, v, zero, w)
			b.op(maximum, v, v, w)
			b.op(add, results[4], results[4], v)
		})
		for result, o := range []op{minimum, minimum, add, add, add} {
			b.returnFolded(result, o, results[result:result+1])
		}
	}}
