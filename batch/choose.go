package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/choose"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/labels"
	"github.com/permopt/permopt/internal/data/picture"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/solve"
)

// Choose is the kind of job that picks k items, by the sum over their pairs or by the least pair.
const Choose Kind = "choose"

var chooseKind = kind{
	name:    Choose,
	methods: namesOf(choose.Methods()),
	keys: []*key{
		keyFile, keyGenerate, keyStart, keyCriterion, keyPoints, keyMetric, keyStandardize,
		{"k", ofProblem, own(func(s *chooseSpec, _ *Job, v *jsonlist.Value) error {
			k, err := whole(0, math.MaxInt32)(v)
			s.k = new(int(k))
			return err
		})},
		{"minimize", ofProblem, own(func(s *chooseSpec, _ *Job, v *jsonlist.Value) (err error) {
			s.minimize, err = asBool(v)
			return err
		})},
		{"linear", ofProblem, func(j *Job, v *jsonlist.Value) error {
			if v.Kind == jsonlist.Array && v.Len() > 0 && v.At(0).Kind != jsonlist.Array {
				v = &jsonlist.Value{Kind: jsonlist.Array, Items: []jsonlist.Value{*v}}
			}
			return setLinear(j, v)
		}},
		{"include", ofProblem, own(func(s *chooseSpec, j *Job, v *jsonlist.Value) (err error) {
			s.include, err = j.asItems(v)
			return err
		})},
		{"exclude", ofProblem, own(func(s *chooseSpec, j *Job, v *jsonlist.Value) (err error) {
			s.exclude, err = j.asItems(v)
			return err
		})},
	},
	outputs: []output{
		{key: "write_chosen", write: writeChosen},
		{key: "write_picture", write: writeScatter, checkPath: checkPicturePath},
	},
	moot:       []string{"padding"},
	extensions: format.Extensions(),
	read:       readSquare,
	spec:       only[chooseSpec],
}

type chooseSpec struct {
	k                *int
	minimize         bool
	include, exclude itemList
	given            *choose.Problem
	progress         func(choose.Progress)
}

// NewChooseJob returns a job for a problem in memory, which must not change until the job has run.
// The batch decides Workers and Spare.
func NewChooseJob(id string, problem choose.Problem, settings choose.Settings) *Job {
	data := givenSquare(problem.A, problem.Graph)
	if problem.Points.Rows > 0 {
		data = givenSquare(problem.Points, nil)
	}
	return newJob(id, &chooseKind, chooseSpec{given: &problem, progress: settings.Progress}, data, permopt.Settings{
		Method: permopt.Method(settings.Method), Seed: settings.Seed, Limits: settings.Limits, Observer: settings.Observer,
		TimeLimit: settings.TimeLimit, Effort: settings.Effort, Target: settings.Target, Kernel: settings.Kernel,
		Lp: lp.Settings{P: settings.Lp.P, Epsilon: settings.Lp.Epsilon, MaxInner: settings.Lp.MaxInner},
	})
}

func (s chooseSpec) settings(of *permopt.Settings) choose.Settings {
	return choose.Settings{
		Method: choose.Method(of.Method), Seed: of.Seed, Limits: of.Limits, Observer: of.Observer, Progress: s.progress,
		Kernel: of.Kernel, Lp: choose.LpSettings{P: of.Lp.P, Epsilon: of.Lp.Epsilon, MaxInner: of.Lp.MaxInner},
	}
}

func (s chooseSpec) files() []string {
	return slices.Concat(s.include.paths, s.exclude.paths)
}

func (s chooseSpec) check(j *Job) error {
	if err := j.checkSquareOrPoints(); err != nil {
		return err
	}
	if j.outputPath("write_picture") != "" && !j.points.given() && (s.given == nil || s.given.Points.Rows == 0) {
		return errors.New(`write_picture needs to know where the items are: give "points"`)
	}
	criterion, err := choose.ParseCriterion(j.criterion)
	if err != nil {
		return fmt.Errorf("criterion: %w", err)
	}
	method, _ := choose.ParseMethod(string(j.settings.Method)) // The job reports an unknown one.
	return criterion.CheckMethod(method)
}

func (chooseSpec) uses(method string) usage {
	if choose.Method(method) == choose.Auto {
		return usage{effort: true}
	}
	return usage{groups: []string{"lp"}, except: slices.DeleteFunc(slices.Clone(parameters.Names()), func(name string) bool {
		return name == "lp.p" || name == "lp.epsilon" || name == "lp.max_inner"
	})}
}

func (s chooseSpec) memory(z size, settings *permopt.Settings) int64 {
	return choose.Memory(z.rows, z.entries, s.settings(settings))
}

func (chooseSpec) work(s size, settings *permopt.Settings) float64 {
	n := float64(max(int64(s.rows), s.unread/2000, 100))
	if choose.Method(settings.Method) == choose.Lp {
		return withinLimit(200*n*n, false, settings)
	}
	return withinLimit(min(2000*n*n, 4e9)*effortOf(settings), true, settings)
}

func (s chooseSpec) changesObjective(j *Job) bool {
	return s.minimize || j.linear.given() || choose.Criterion(j.criterion) == choose.Spread
}

// load leaves the problem in in.extra, without its matrix.
func (s chooseSpec) load(in *Instance, read *inputs) (err error) {
	j := in.job
	p := &choose.Problem{
		Criterion: choose.Criterion(j.criterion), Minimize: s.minimize, Metric: j.points.metric, Standardize: j.points.standardize,
	}
	in.extra = p
	if j.points.given() {
		err = in.loadPoints(read)
	} else if err = in.loadSquare(read); err == nil {
		in.size.entries = in.arcsOf()
		err = in.refusePoints("give the file as --points")
		in.checkComplete(read)
		if !s.minimize {
			in.checkMeasure(read, "the most alike are chosen, and with --minimize the least alike")
		}
	}
	switch {
	case err != nil:
		return err
	case s.k != nil:
		p.K = *s.k
	case in.a.layers[0].Subset > 0:
		p.K = in.a.layers[0].Subset
	default:
		return errors.New(`say how many items to choose, with --k or "k"`)
	}
	if isNetworkOfArcs(in.a.layers[0]) {
		read.warn("the graph is directed, so a pair is worth the sum of its arcs' weights, or 1 if there are no weights")
	}
	if p.Linear, err = readWorths(read, j.linear, &in.a); err != nil {
		return fmt.Errorf("linear: %w", err)
	}
	if j.start.pairs != nil {
		return errors.New("start: expected a list of items, not pairs")
	}
	start := itemList{names: j.start.names}
	if j.start.path != "" {
		start.paths = []string{j.start.path}
	}
	for _, list := range []struct {
		key   string
		names itemList
		items *[]int
	}{{"include", s.include, &p.Include}, {"exclude", s.exclude, &p.Exclude}, {"start", start, &in.start}} {
		if *list.items, err = read.items(list.names, &in.a); err != nil {
			return fmt.Errorf("%s: %w", list.key, err)
		}
	}
	p.Start = in.start
	return nil
}

// readWorths reads one number for each item: in a row, in a column, or beside the labels.
func readWorths(read *inputs, s source, items *side) ([]float64, error) {
	if !s.given() {
		return nil, nil
	}
	m, err := read.points(s)
	switch {
	case err != nil:
		return nil, err
	case m.Sparse || m.Rows != 1 && m.Cols != 1:
		return nil, fmt.Errorf("the table is %d by %d; it must have one number for each item", m.Rows, m.Cols)
	case m.RowLabels == nil || m.Cols != 1 || items.Labels == nil && m.Rows == items.Size:
		return m.Values, nil
	}
	worths, seen := make([]float64, items.Size), make([]bool, items.Size)
	for k, label := range m.RowLabels {
		i, err := items.Find(labels.Name{Text: label})
		if err == nil && (i < 0 || i >= items.Size || seen[i]) {
			err = fmt.Errorf("%s is repeated, or out of range", text.Quote(label))
		}
		if err != nil {
			return nil, err
		}
		worths[i], seen[i] = m.Values[k], true
	}
	read.warn(items.Warnings...)
	if m.Rows < items.Size {
		read.warn(fmt.Sprintf("linear names only %d of the %d items, so the others are worth 0", m.Rows, items.Size))
	}
	return worths, nil
}

func (s chooseSpec) key(d *digest, in *Instance) {
	p := s.given
	if p == nil {
		p = in.extra.(*choose.Problem)
		d.flag("points", in.job.points.given())
	}
	(&chooseProblem{Problem: *p}).digest(d)
	d.constraints(nil, nil, p.Start)
}

func (s chooseSpec) pose(in *Instance) (_ problem, err error) {
	p := &chooseProblem{in: in}
	if s.given != nil {
		p.Problem = *s.given
		return p, nil
	}
	p.Problem = *in.extra.(*choose.Problem)
	switch m := in.a.layers[0]; {
	case in.job.points.given():
		p.Points, err = m.Dense()
	case isNetworkOfArcs(m):
		arcs, err := edgeList(m, true)
		if err != nil {
			return nil, err
		}
		arcs.Directed = false
		g, err := graph.New(context.Background(), arcs)
		p.Graph = &g
		return p, err
	default:
		p.A, p.Graph, err = tableOrGraph(m, m.ShowsDirection())
	}
	return p, err
}

// isNetworkOfArcs recognises a directed graph. Its vertices come in no order of their own, so it has no upper triangle.
func isNetworkOfArcs(m *format.Matrix) bool { return m.Format.IsGraph() && m.ShowsDirection() }

type chooseProblem struct {
	in *Instance
	choose.Problem
}

var _ measurer = (*chooseProblem)(nil)

func (p *chooseProblem) digest(d *digest) {
	d.number("k", uint64(p.K))
	d.square(p.A, p.Graph)
	d.dense("points", p.Points)
	d.measure(p.Metric, p.Standardize)
	d.text("criterion", p.unusualCriterion())
	d.flag("minimize", p.Minimize)
	addBlock(d, "linear", p.Linear)
	addBlock(d, "include", slices.Compact(slices.Sorted(slices.Values(p.Include))))
	addBlock(d, "exclude", slices.Compact(slices.Sorted(slices.Values(p.Exclude))))
}

func (p *chooseProblem) objective(chosen []int) (permopt.Value, error) { return p.Objective(chosen) }

func (p *chooseProblem) measure(chosen []int, r *Result) error {
	p.describe(chosen, r)
	return nil
}

func (p *chooseProblem) describe(chosen []int, r *Result) {
	r.Permutation, r.Chosen, r.Labels, r.Maximize = nil, chosen, p.in.a.labelsOf(chosen), !p.Minimize
	r.Criterion = p.unusualCriterion()
}

// unusualCriterion returns the criterion, or "" for the default.
func (p *chooseProblem) unusualCriterion() string {
	if criterion, _ := choose.ParseCriterion(string(p.Criterion)); criterion != choose.Sum { // The solver reports an unknown one.
		return string(criterion)
	}
	return ""
}

func (p *chooseProblem) solve(ctx context.Context, w workspace, settings *permopt.Settings, r *Result) (solve.Outcome, error) {
	found, err := solverIn[choose.Solver](w, Choose).Solve(ctx, p.Problem, specOf[chooseSpec](p.in.job).settings(settings))
	p.describe(found.Chosen, r)
	return found.Outcome(), err
}

func writeChosen(w io.Writer, _ string, in *Instance, r *Result) error {
	return format.WriteOrder(w, r.Chosen, in.a.Labels)
}

// writeScatter draws the points in the coordinates in which their metric measures.
func writeScatter(w io.Writer, path string, in *Instance, r *Result) error {
	posed, errPose := in.posed()
	encoding, errPath := picture.EncodingOf(path)
	if err := errors.Join(errPose, errPath); err != nil {
		return err
	}
	p := posed.(*chooseProblem)
	points, err := metric.New(p.Points, string(p.Metric), p.Standardize)
	if err != nil {
		return err
	}
	title := fmt.Sprintf("%d of %d: %s %s", len(r.Chosen), points.Len(), cmp.Or(r.Criterion, string(choose.Sum)), brief(string(r.Objective)))
	scatter := picture.Scatter{
		Points: points.Coordinates, Globe: points.Name == metric.Haversine, Chosen: r.Chosen, Labels: in.a.Labels, Title: title,
	}
	return scatter.Write(w, encoding)
}
