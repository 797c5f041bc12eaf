package batch

import (
	"errors"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/data/picture"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/space"
)

// sketch sends a job's data as it was read, for the client to draw an answer on: the first layer "a" of its graph or
// table, the "b" of a match, and for a placement or a choice the "plan" with the x and y of each location or item.
func (s *server) sketch(job *Job) error {
	in, err := job.Load()
	if err != nil {
		return err
	}
	blocks := make([]block, 1, 2)
	blocks[0], err = in.itemsBlock()
	if err != nil {
		return err
	}
	if kind := job.Kind(); kind == Match || kind == QAP || kind == Choose {
		second, err := in.secondBlock()
		if err != nil {
			return err
		}
		blocks = append(blocks, second)
	}
	for _, b := range blocks {
		if err := s.sendBlock(b); err != nil {
			return err
		}
	}
	return nil
}

func (in *Instance) itemsBlock() (block, error) {
	m := in.a.layers[0]
	if !in.job.points.given() || in.job.Kind() == QAP {
		return squareBlock("a", &in.a), nil
	}
	table, err := m.Dense()
	if err == nil && in.job.points.standardize {
		table = metric.Standardized(table)
	}
	return block{Name: "a", Rows: m.Rows, Cols: m.Cols, Points: true, RowLabels: in.a.Labels, ColLabels: m.ColLabels, values: table.Data}, err
}

func squareBlock(name string, of *side) block {
	m := of.layers[0]
	b := block{Name: name, Rows: m.Rows, Cols: m.Cols, RowLabels: of.Labels, ColLabels: of.Labels, values: m.Values}
	if m.Sparse || len(m.Values) != m.Rows*m.Cols {
		b.values = nil
		for e := range m.All() {
			b.values = append(b.values, float64(e.Row), float64(e.Col), e.Value)
		}
		b.Size, b.Rows, b.Cols = of.Size, len(b.values)/3, 3
	}
	return b
}

func (in *Instance) secondBlock() (block, error) {
	const mostLocations = 1 << 22
	var plan []float64
	switch {
	case in.job.Kind() == Match:
		return squareBlock("b", &in.b), nil
	case in.size.placing != nil && in.size.placing.Space.Size() > mostLocations:
		return block{}, errors.New("the space has too many locations to draw")
	case in.size.placing != nil:
		plan = picture.Plan(in.size.placing.Space)
	case in.job.Kind() == QAP:
		distances, err := in.b.layers[0].Dense()
		if err != nil {
			return block{}, err
		}
		table, err := space.Table(symmetricDistances(distances))
		if err != nil {
			return block{}, err
		}
		plan = picture.Plan(table)
	case in.job.points.given():
		table, err := in.a.layers[0].Dense()
		if err != nil {
			return block{}, err
		}
		points, err := metric.New(table, string(in.job.points.metric), in.job.points.standardize)
		if err != nil {
			return block{}, err
		}
		plan = (&picture.Scatter{Points: points.Coordinates, Globe: points.Name == metric.Haversine}).Plan()
	}
	return block{Name: "plan", Rows: len(plan) / 2, Cols: 2, RowLabels: in.b.Labels, values: plan}, nil
}

// symmetricDistances makes any square matrix fit for a space: |b + b'| / 2, with a diagonal of 0.
func symmetricDistances(b blas64.General) blas64.General {
	n := b.Rows
	distances := blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	for i := range n {
		for j := range i {
			mean := b.Data[i*b.Stride+j]/2 + b.Data[j*b.Stride+i]/2
			distances.Data[i*n+j] = max(mean, -mean)
			distances.Data[j*n+i] = max(mean, -mean)
		}
	}
	return distances
}
