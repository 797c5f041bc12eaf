package picture

import "github.com/permopt/permopt/space"

// Plan returns x and y of each location in turn, as WriteLayout sets them out, but with y pointing up.
func Plan(s *space.Space) []float64 {
	plan, where := make([]float64, 0, 2*s.Size()), flatten(s)
	for k := range s.Size() {
		p := where(k)
		plan = append(plan, p.x, -p.y)
	}
	return plan
}

// Plan returns x and y of each point in turn, as Write projects them.
func (s *Scatter) Plan() []float64 {
	x, y := s.project()
	plan := make([]float64, 0, 2*len(x))
	for i := range x {
		plan = append(plan, x[i], y[i])
	}
	return plan
}
