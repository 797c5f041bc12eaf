package main

func init() {
	families["tally"] = family{variable: "Tallies", groups: []group{
		{field: "Float32", kind: f32, kernels: []kernel{clearUntil}},
	}}
}

var clearUntil = kernel{"ClearUntil", "(tally, cost, noise []T, heat, key T) int",
	"clears whole blocks of 16 up to the first with some tally > 0 and tally - cost + heat*noise > key, and returns its start",
	func(b *builder) {
		const block = 16
		tally, cost, noise, last := b.base("tally"), b.base("cost"), b.base("noise"), b.count("tally")
		heat, key, zero := b.scalar("heat"), b.scalar("key"), b.zeroed()
		j, hits, found := b.copyOf(0), b.gp(), b.label("found")
		b.addTo(last, 1-block)
		b.while("block", j, less, last, func() {
			most, margin, t := b.vec(), b.vec(), b.vec()
			for u := range block / b.lanes {
				// Both conditions hold where min(tally, tally - cost + heat*noise - key) is positive.
				into := margin
				if u == 0 {
					into = most
				}
				b.load(t, at(tally, u*b.width))
				b.op(sub, into, t, at(cost, u*b.width))
				b.fma(b.kind, into, heat, at(noise, u*b.width))
				b.op(sub, into, into, key)
				b.op(minimum, into, into, t)
				if u > 0 {
					b.op(maximum, most, most, margin)
				}
			}
			b.compare(b.kind, hits, zero, less, most, t)
			b.jumpIf(hits, unequal, 0, found)
			for u := range block / b.lanes {
				b.store(at(tally, u*b.width), zero)
			}
			for _, array := range []gp{tally, cost, noise} {
				b.addTo(array, block*b.kind.size())
			}
			b.addTo(j, block)
		})
		b.place(found)
		b.returnInt(0, j)
	}}
