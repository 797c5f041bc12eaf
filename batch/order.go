package batch

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/labels"
	"github.com/permopt/permopt/order"
	"github.com/permopt/permopt/solve"
)

// Order is the kind of job that puts the rows of a table, or the vertices of a graph, in a line.
const Order Kind = "order"

var orderKind = kind{
	name:    Order,
	methods: namesOf(order.Methods()),
	keys: []*key{
		keyFile, keyGenerate, keyStart, keyCriterion, keyPoints, keyMetric, keyStandardize, keyBound,
		{"both", ofProblem, own(func(s *orderSpec, _ *Job, v *jsonlist.Value) (err error) {
			s.both, err = asBool(v)
			return err
		})},
		{"distances", ofProblem, own(func(s *orderSpec, _ *Job, v *jsonlist.Value) (err error) {
			s.distances, err = asBool(v)
			return err
		})},
	},
	outputs: []output{
		orderOutput,
		{key: "write_matrix", write: writeOrdered},
		{key: "write_arcs", write: writeArcs},
		{key: "write_picture", write: writeHeat, checkPath: checkPicturePath},
	},
	moot:       []string{"padding"},
	extensions: format.Extensions(),
	read:       readSquare,
	spec:       only[orderSpec],
}

type orderSpec struct {
	distances, both bool
	given           *order.Problem
	progress        func(order.Progress)
}

// NewOrderJob returns a job for a problem in memory, which must not change until the job has run.
// The batch decides Workers and Spare.
func NewOrderJob(id string, problem order.Problem, settings order.Settings) *Job {
	data := givenSquare(problem.A, problem.Graph)
	if problem.Points.Rows > 0 {
		data = givenSquare(problem.Points, nil)
		data.size.columns = problem.Points.Cols
	}
	return newJob(id, &orderKind, orderSpec{given: &problem, progress: settings.Progress}, data, permopt.Settings{
		Method: permopt.Method(settings.Method), Seed: settings.Seed, Limits: settings.Limits, Observer: settings.Observer,
		TimeLimit: settings.TimeLimit, Effort: settings.Effort, Target: settings.Target, Kernel: settings.Kernel,
		Bound: settings.Bound, Lp: settings.Lp,
	})
}

func (s orderSpec) settings(of *permopt.Settings) order.Settings {
	return order.Settings{
		Method: order.Method(of.Method), Seed: of.Seed, Limits: of.Limits, Observer: of.Observer, Progress: s.progress,
		Kernel: of.Kernel, Bound: of.Bound, Lp: of.Lp,
	}
}

func (s orderSpec) hasPoints(j *Job) bool {
	return j.points.given() || s.given != nil && s.given.Points.Rows > 0
}

// stated returns the job's problem with its criterion spelt out. Only one from memory has its data.
func (s orderSpec) stated(j *Job) order.Problem {
	p := order.Problem{
		Criterion: order.Criterion(j.criterion), Distances: s.distances,
		Metric: j.points.metric, Standardize: j.points.standardize, Both: s.both,
	}
	if s.given != nil {
		p = *s.given
	}
	if p.Criterion == "" && s.hasPoints(j) {
		p.Criterion = order.Blocks
	}
	if criterion, err := order.ParseCriterion(string(p.Criterion)); err == nil {
		p.Criterion = criterion
	}
	return p
}

func (s orderSpec) check(j *Job) error {
	if err := j.checkSquareOrPoints(); err != nil {
		return err
	}
	if s.both && !j.points.given() {
		return errors.New(`"both" goes with "points"; the columns of a square matrix follow its rows`)
	}
	criterion, err := order.ParseCriterion(string(s.stated(j).Criterion))
	if err != nil {
		return fmt.Errorf("criterion: %w", err)
	}
	if j.outputPath("write_arcs") != "" && criterion != order.Feedback {
		return fmt.Errorf("write_arcs serves the criterion %s, not %s", order.Feedback, criterion)
	}
	if method, err := order.ParseMethod(string(j.settings.Method)); err == nil {
		return criterion.CheckMethod(method)
	}
	return nil
}

func (orderSpec) uses(method string) usage {
	if order.Method(method) == order.Lp {
		return usage{groups: []string{"lp"}, except: slices.Concat(ofPaths, ofCuts, ofProximal)}
	}
	return usage{effort: order.Method(method) == order.Auto}
}

func (s orderSpec) memory(z size, settings *permopt.Settings) int64 {
	if z.columns > 0 {
		return order.MemoryForPoints(z.rows, z.columns, s.settings(settings))
	}
	return order.Memory(z.rows, z.entries, s.settings(settings))
}

func (orderSpec) work(s size, settings *permopt.Settings) float64 {
	n := float64(max(int64(s.rows), s.unread/40, 10))
	switch order.Method(settings.Method) {
	case order.Auto:
		return withinLimit(min(2e6*n, 3e9+1e4*n)*effortOf(settings), true, settings)
	case order.Lp:
		return withinLimit(50*n*n*n, false, settings)
	}
	return withinLimit(3000*n, false, settings)
}

// A table of best-known values is taken to be for the job's criterion.
func (s orderSpec) changesObjective(*Job) bool { return s.distances }

func (s orderSpec) load(in *Instance, read *inputs) (err error) {
	if in.job.points.given() {
		err = in.loadPoints(read)
	} else {
		err = s.loadMatrix(in, read)
	}
	if err != nil {
		return err
	}
	in.start, err = readOrderStart(in.job.start, read, &in.a)
	if err != nil {
		return fmt.Errorf("start: %w", err)
	}
	return nil
}

func (s orderSpec) loadMatrix(in *Instance, read *inputs) error {
	criterion, path := s.stated(in.job).Criterion, in.job.outputPath("write_matrix")
	read.options.PatternOnly = !criterion.Weighted() && path == ""
	read.options.Ranking = criterion == order.Feedback
	if err := in.loadSquare(read); err != nil {
		return err
	}
	if err := in.refusePoints("give the file as --points"); err != nil {
		return err
	}
	if s.distances {
		in.checkMeasure(read, "leave out --distances")
	}
	in.size.entries = in.arcsOf()
	if isTable(path) && in.a.Size > mostForTable {
		return fmt.Errorf("write_matrix: a table of %d rows is too large for CSV; name the file .mtx", in.a.Size)
	}
	return nil
}

// readOrderStart takes positions as other kinds do: in an array of numbers, a .sln file or a file of pairs. It also takes
// the rows in their order: as an array of labels, or one on each line of a file.
func readOrderStart(start startList, read *inputs, rows *side) (positions []int, err error) {
	positionsAxis := &side{Axis: labels.Axis{Title: "the positions", Size: rows.Size}}
	var listed []int
	switch {
	case rows.Labels != nil && len(start.names) > 0 && !start.names[0].Number:
		if listed, err = read.items(itemList{names: start.names}, rows); err != nil {
			return nil, err
		}
	case start.path == "" || text.Ext(start.path) == ".sln":
		return read.start(start, rows, positionsAxis, nil, nil)
	default:
		var errList error
		listed, errList = read.items(itemList{paths: []string{start.path}}, rows)
		if errList != nil {
			if positions, err = read.start(start, rows, positionsAxis, nil, nil); err != nil {
				return nil, errList
			}
			return positions, nil
		}
	}
	if len(listed) != rows.Size {
		return nil, fmt.Errorf("it lists %s, and there are %d", text.Count(len(listed), "row", "rows"), rows.Size)
	}
	positions = slices.Repeat([]int{-1}, rows.Size)
	for position, row := range listed {
		if row < 0 || row >= rows.Size || positions[row] >= 0 {
			return nil, fmt.Errorf("entry %d repeats a row, or is out of range", position)
		}
		positions[row] = position
	}
	return positions, nil
}

func (s orderSpec) key(d *digest, in *Instance) {
	p := s.stated(in.job)
	if s.given != nil {
		d.square(p.A, p.Graph)
		d.dense("points", p.Points)
	} else {
		d.flag("unordered", in.a.layers[0].Unordered)
		d.flag("directed", in.a.layers[0].Directed)
		d.flag("points", in.job.points.given())
		p.Start = in.start
	}
	d.text("criterion", string(p.Criterion))
	d.flag("distances", p.Distances)
	d.measure(p.Metric, p.Standardize)
	d.flag("both", p.Both)
	d.constraints(nil, nil, p.Start)
}

// matrix returns the job's data, with both entries of each pair where the file gives one for both.
func (s orderSpec) matrix(in *Instance) (*format.Matrix, error) {
	switch {
	case s.given != nil && s.hasPoints(in.job):
		return matrixOf(s.given.Points, nil), nil
	case s.given != nil:
		return matrixOf(s.given.A, s.given.Graph), nil
	}
	m := in.a.layers[0]
	switch criterion := s.stated(in.job).Criterion; {
	case in.job.points.given():
		return m, nil
	case s.distances:
		return m.Distances()
	case criterion == order.Feedback && !m.Unordered || !criterion.Weighted() || m.ShowsDirection():
		return m, nil
	case m.Sparse:
		return m.Undirected()
	case m.Blank != nil:
		if mirrored, err := m.Distances(); err == nil {
			return mirrored, nil
		}
	}
	return m, nil
}

func (s orderSpec) pose(in *Instance) (problem, error) {
	p := &orderProblem{in: in, Problem: s.stated(in.job)}
	if s.given != nil {
		return p, nil
	}
	p.Start = in.start
	m, err := s.matrix(in)
	switch {
	case err != nil:
	case in.job.points.given():
		p.Points, err = m.Dense()
	case p.Criterion.Weighted():
		p.A, p.Graph, err = tableOrGraph(m, m.Symmetry != format.Symmetric)
	default:
		list := graph.Edges{Vertices: m.Rows}
		for e := range m.Stored() {
			list.From, list.To = append(list.From, int32(e.Row)), append(list.To, int32(e.Col))
		}
		p.Graph = new(graph.Graph)
		*p.Graph, err = graph.New(context.Background(), list)
	}
	return p, err
}

type orderProblem struct {
	in *Instance
	order.Problem
}

func (p *orderProblem) digest(d *digest) {
	d.text("criterion", string(p.Criterion))
	d.flag("distances", p.Distances)
	d.square(p.A, p.Graph)
	d.dense("points", p.Points)
	d.measure(p.Metric, p.Standardize)
}

func (p *orderProblem) objective(permutation []int) (permopt.Value, error) {
	return p.Objective(permutation)
}

func (p *orderProblem) solve(ctx context.Context, w workspace, settings *permopt.Settings, r *Result) (solve.Outcome, error) {
	s := specOf[orderSpec](p.in.job)
	found, err := solverIn[order.Solver](w, Order).Solve(ctx, p.Problem, s.settings(settings))
	r.Permutation, r.Order, r.Labels = found.Permutation, found.Order, p.in.a.labelsOf(found.Order)
	r.Criterion, r.ColumnOrder, r.Groups = string(p.Criterion), found.ColumnOrder, found.Groups
	if found.ColumnOrder != nil && s.given == nil {
		columns := side{Axis: labels.Axis{Labels: p.in.a.layers[0].ColLabels}}
		r.ColumnLabels = columns.labelsOf(found.ColumnOrder)
	}
	r.SetInitial(found.Initial)
	return found.Outcome(), err
}
