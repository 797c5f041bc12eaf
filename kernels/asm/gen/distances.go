package main

func init() {
	families["distances"] = family{variable: "Distances", groups: []group{
		{field: "Float64", kind: f64, kernels: []kernel{
			distanceKernel("Squares", "(panels[k][j] - point[k])^2", func(b *builder, term, coordinate vec) {
				b.op(sub, term, term, coordinate)
				b.op(mul, term, term, term)
			}),
			distanceKernel("Absolutes", "|panels[k][j] - point[k]|", func(b *builder, term, coordinate vec) {
				b.absDifference(term, term, coordinate)
			}),
		}},
	}}
}

// A panel holds the first coordinate of so many points, then their second, and so on.
const panelPoints = 32

// distanceKernel sums a term over the coordinates, for each point of some panels. It adds in the order of the
// coordinates and fuses nothing, so that its sums equal those of a plain loop.
func distanceKernel(name, formula string, toTerm func(b *builder, term, coordinate vec)) kernel {
	return kernel{name, "(dst, panels, point []T) T", "dst[j] = sum over k of " + formula + "; returns the least", func(b *builder) {
		dst, panels, left, point, dimensions := b.base("dst"), b.base("panels"), b.count("dst"), b.base("point"), b.count("point")
		least := b.real(1e308)
		vectors := panelPoints / b.lanes
		together := min(vectors, 8)
		b.while("panel", left, atLeast, panelPoints, func() {
			row := b.gp()
			for first := 0; first < vectors; first += together {
				b.scope(func() {
					sums, coordinate, term := b.zeros(together), b.vec(), b.vec()
					next, axes := b.copyOf(point), b.copyOf(dimensions)
					b.set(row, panels)
					b.while("axis", axes, atLeast, 1, func() {
						b.broadcast(b.kind, coordinate, at(next, 0))
						for v, sum := range sums {
							b.load(term, at(row, (first+v)*b.width))
							toTerm(b, term, coordinate)
							b.op(add, sum, sum, term)
						}
						b.addTo(row, panelPoints*b.kind.size())
						b.addTo(next, b.kind.size())
						b.addTo(axes, -1)
					})
					for v, sum := range sums {
						b.store(at(dst, (first+v)*b.width), sum)
						b.op(minimum, least, least, sum)
					}
				})
			}
			b.set(panels, row)
			b.addTo(dst, panelPoints*b.kind.size())
			b.addTo(left, -panelPoints)
		})
		b.returnReduced(0, minimum, []vec{least})
	}}
}
