package dnn

import "math"

// basis maps between lifted matrices and the smaller ones on the span of the lifted answers. The span's orthonormal
// basis B is u = (1, 1/n, ..., 1/n) / sqrt(2), and the products (0, v ⊗ w) of vectors whose entries sum to 0.
type basis struct {
	// contrasts has n-1 such vectors as rows, and its transpose has them as columns.
	contrasts, transposed single
	// A transformation from both sides is twice one that multiplies from the left and transposes, through half.
	half           single
	source, target single
}

// loadBasis takes the columns of the reflection that swaps the last unit vector with (1, ..., 1) / sqrt(n).
func (s *Solver) loadBasis() {
	n := s.n
	shape(&s.contrasts, n-1, n)
	shape(&s.transposed, n, n-1)
	shape(&s.half, s.lifted, s.lifted)
	root := math.Sqrt(float64(n))
	for r := range n - 1 {
		for k := range n {
			v := -1 / (float64(n) - root)
			switch k {
			case r:
				v++
			case n - 1:
				v = 1 / root
			}
			s.contrasts.Row(r)[k], s.transposed.Row(k)[r] = float32(v), float32(v)
		}
	}
}

// reduce sets dst to B' (boxed + dual/beta) B.
func (s *Solver) reduce(dst single) bool {
	return s.each((*Solver).shiftRow, s.lifted, s.entries()/4) &&
		s.transform((*Solver).reducePanel, s.half, s.conic, s.lifted) &&
		s.transform((*Solver).reducePanel, dst, s.half, s.reduced)
}

func (s *Solver) shiftRow(_ *worker, a int) {
	s.singles.Axpy(s.conic.Row(a), s.boxed.Row(a), 1/s.penalty, s.dual.Row(a))
}

// expand sets conic to B src B'.
func (s *Solver) expand(src single) bool {
	return s.transform((*Solver).expandPanel, s.half, src, s.reduced) &&
		s.transform((*Solver).expandPanel, s.conic, s.half, s.lifted)
}

func (s *Solver) transform(step func(*Solver, *worker, int), target, source single, columns int) bool {
	s.source, s.target = source, target
	s.source.Cols = columns
	return s.each(step, panels(columns), transformTicks*s.entries())
}

// reducePanel multiplies some columns of the source by B', and writes them as rows of the target.
func (s *Solver) reducePanel(w *worker, index int) {
	n, left := s.n, index*panel
	in := s.gather(w, s.lifted, left)
	var first [panel]float32
	for a := 1; a < s.lifted; a++ {
		for c, v := range in.Row(a)[:panel] {
			first[c] += v
		}
	}
	for c, v := range in.Row(0) {
		first[c] = (v + first[c]/float32(n)) * math.Sqrt2 / 2
	}
	s.scatter(s.kronecker(w, s.contrasts, in), &first, 0, left)
}

// expandPanel multiplies some columns of the source by B, and writes them as rows of the target.
func (s *Solver) expandPanel(w *worker, index int) {
	left := index * panel
	in := s.gather(w, s.reduced, left)
	var first [panel]float32
	for c, v := range in.Row(0) {
		first[c] = v * math.Sqrt2 / 2
	}
	s.scatter(s.kronecker(w, s.transposed, in), &first, 1/float32(s.n), left)
}

// gather copies a panel of the source, and fills it up with zeros.
func (s *Solver) gather(w *worker, rows, left int) single {
	in := scratch(&w.near, s.lifted, panel)
	width := min(panel, s.source.Cols-left)
	for a := range rows {
		row := in.Row(a)
		copy(row, s.source.Data[a*s.source.Stride+left:][:width])
		clear(row[width:])
	}
	return in
}

// kronecker multiplies a panel's rows after the first by m ⊗ m: by m along the locations, and then along the items.
// The result takes the place of those rows.
func (s *Solver) kronecker(w *worker, m, in single) single {
	between := scratch(&w.far, s.lifted, panel)
	for i := range m.Cols {
		w.singles.Multiply(s.singles, part(between, i*m.Rows, 0, m.Rows, panel), m, part(in, 1+i*m.Cols, 0, m.Cols, panel))
	}
	wide := m.Rows * panel
	w.singles.Multiply(s.singles,
		single{Rows: m.Rows, Cols: wide, Stride: wide, Data: in.Data[panel:]}, m,
		single{Rows: m.Cols, Cols: wide, Stride: wide, Data: between.Data})
	return part(in, 1, 0, m.Rows*m.Rows, panel)
}

// scatter writes each column of a panel as a row of the target: its first entry, and then the rest plus a share of that.
func (s *Solver) scatter(rest single, first *[panel]float32, share float32, left int) {
	for top := 0; top < rest.Rows; top += panel { // in blocks that stay in the cache
		block := rest.Data[top*panel:][:min(panel, rest.Rows-top)*panel]
		for c := range min(panel, s.source.Cols-left) {
			row := s.target.Data[(left+c)*s.target.Stride:]
			row[0] = first[c]
			out, added := row[1+top:][:len(block)/panel], share*first[c]
			for a := range out {
				out[a] = block[a*panel+c] + added
			}
		}
	}
}
