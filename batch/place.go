package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/labels"
	"github.com/permopt/permopt/internal/data/picture"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/solve"
	"github.com/permopt/permopt/space"
)

// placeSpec is a QAP whose distances come from a space or from points, in place of b.
type placeSpec struct {
	space    *space.Space
	points   source
	metric   space.Metric
	maximize bool // a copy of the qapSpec's
	given    *place.Problem
}

var (
	keySpace = &key{"space", ofProblem, own(func(s *placeSpec, _ *Job, v *jsonlist.Value) (err error) {
		s.space, err = parsed(space.Parse)(v)
		return err
	})}
	keyPlacePoints = &key{"points", ofProblem, own(func(s *placeSpec, j *Job, v *jsonlist.Value) (err error) {
		s.points, err = j.asSource(v)
		return err
	})}
	keyPlaceMetric = &key{"metric", ofProblem, own(func(s *placeSpec, _ *Job, v *jsonlist.Value) (err error) {
		s.metric, err = parsed(space.ParseMetric)(v)
		return err
	})}
	layoutOutput = output{key: "write_picture", write: writeLayout, checkPath: checkPicturePath}
)

// NewPlaceJob returns a QAP job for flows on a space, which must not change until the job has run.
// The batch decides Workers and Spare.
func NewPlaceJob(id string, problem place.Problem, settings permopt.Settings) *Job {
	if g := problem.Graph; g != nil && problem.Flows.Vertices == 0 && g.Validate() == nil { // The solver reports the faults.
		problem.Flows, problem.Graph = g.Edges(), nil
	}
	items, entries := problem.Flows.Vertices, len(problem.Flows.From)
	return newJob(id, &qapKind, placeSpec{given: &problem}, given{
		n: items, size: size{rows: items, layers: 1, entries: entries, placing: &problem}, bytes: 16 * int64(entries),
	}, settings)
}

// qapOrPlace chooses the spec of a QAP job.
func qapOrPlace(j *Job) spec {
	s, plain := specOf[placeSpec](j), specOf[qapSpec](j)
	if s.space == nil && !s.points.given() && s.given == nil {
		return plain
	}
	s.maximize = plain.maximize
	return s
}

// checkNoSpace refuses what only a job with a space or points can have.
func (j *Job) checkNoSpace() error {
	switch {
	case specOf[placeSpec](j).metric != "":
		return errMetric
	case j.points.standardize:
		return errStandardize
	case j.outputPath(layoutOutput.key) != "":
		return errors.New(`write_picture needs to know where the locations are: give "space" or "points" in place of "b"`)
	case strings.EqualFold(string(j.settings.Method), string(place.Multilevel)):
		return fmt.Errorf(`the method %s needs "space" or "points" in place of "b"`, place.Multilevel)
	}
	return nil
}

var errMetric = errors.New(`"metric" goes with "points"`)

func (s placeSpec) check(j *Job) error {
	switch {
	case s.given != nil && (s.space != nil || s.points.given()), j.given != nil && s.given == nil:
		return errors.New("the job already has its locations")
	case s.space != nil && s.points.given(), j.b != nil:
		return errors.New(`the job gives more than one of "b", "space" and "points"`)
	case s.metric != "" && !s.points.given():
		return errMetric
	case j.points.standardize && !s.points.given():
		return errStandardize
	case j.generate != nil && !j.generate.IsGraph():
		return fmt.Errorf("generate: %s has distances of its own, so it takes no space or points", j.generate.Name)
	case j.a == nil && j.file == "" && j.generate == nil && j.given == nil:
		return errors.New(`the job has locations but no flows: give "a"`)
	}
	return nil
}

func (s placeSpec) files() []string { return []string{s.points.path} }

func (placeSpec) uses(method string) usage {
	if permopt.Method(method) == place.Multilevel {
		return usage{effort: true}
	}
	return qapSpec{}.uses(method)
}

// memory is unknown until the flows are read, since they decide between the dense and the multilevel methods.
func (placeSpec) memory(s size, settings *permopt.Settings) int64 {
	if s.placing == nil {
		return 0
	}
	return s.placing.Memory(*settings)
}

func (placeSpec) work(s size, settings *permopt.Settings) float64 {
	n := float64(max(int64(s.rows), s.unread/40, 10))
	if settings.Method != place.Multilevel && (settings.Method != permopt.Auto || n <= 200) {
		return denseWork(s, settings)
	}
	return withinLimit((1e9+1e5*n)*effortOf(settings), true, settings)
}

func (placeSpec) changesObjective(*Job) bool { return true }

func (s placeSpec) load(in *Instance, read *inputs) (err error) {
	p := &place.Problem{Maximize: s.maximize}
	if p.Space, err = s.loadLocations(in, read); err != nil {
		return fmt.Errorf("points: %w", err)
	}
	if p.Flows, err = s.loadFlows(in, read); err != nil {
		return err
	}
	if in.a.Size > in.b.Size {
		return fmt.Errorf("there are %d items, but only %d locations in %s", in.a.Size, in.b.Size, in.b.Title)
	}
	if in.job.linear.given() {
		if in.linear, err = read.linear(in.job.linear, &in.a, &in.b); err == nil {
			p.Linear, err = in.linear.Dense()
		}
		if err != nil {
			return fmt.Errorf("linear: %w", err)
		}
	}
	err = in.loadConstraints(read)
	p.Fixed, p.Forbidden, p.Start = in.fixed, in.forbidden, in.start
	in.size.placing, in.size.entries = p, len(p.Flows.From)
	in.size.kept += bytesOf(in.a.layers...)
	return err
}

func (s placeSpec) loadLocations(in *Instance, read *inputs) (*space.Space, error) {
	if s.space != nil {
		in.b.Axis = labels.Axis{Title: s.space.String(), Size: s.space.Size()}
		return s.space, nil
	}
	read.options.Globe = s.metric == space.Haversine
	table, err := read.points(s.points)
	if err != nil {
		return nil, err
	}
	coordinates, err := table.Dense()
	if err == nil {
		coordinates, err = in.job.points.standardized(coordinates, s.metric)
	}
	if err != nil {
		return nil, err
	}
	in.b.Axis = labels.Axis{Title: "the table of points", Size: table.Rows, Labels: table.RowLabels}
	return space.Points(coordinates.Data, table.Cols, s.metric)
}

// loadFlows reads a, or the job's file or generated graph. Layers share the one space, so their flows add up.
func (s placeSpec) loadFlows(in *Instance, read *inputs) (flows graph.Edges, err error) {
	switch j := in.job; {
	case j.generate != nil:
		var generated []*format.Matrix
		if generated, err = j.whole(read); err == nil {
			in.a, err = read.held("a", "", generated[0])
		}
	case j.file != "":
		in.a, _, err = read.flowsAndDistances([]source{{path: j.file}}, nil, s.maximize)
	default:
		in.a, _, err = read.flowsAndDistances(j.a, nil, s.maximize)
	}
	if err != nil {
		return flows, err
	}
	if first := in.a.layers[0]; len(in.a.layers) == 1 {
		return edgeList(first, first.Symmetry != format.Symmetric)
	}
	flows = graph.Edges{Vertices: in.a.Size, Directed: true}
	for _, m := range in.a.layers {
		layer, err := edgeList(m, true)
		if err != nil {
			return flows, err
		}
		if layer.Weight == nil {
			layer.Weight = slices.Repeat([]float64{1}, len(layer.From))
		}
		flows.From, flows.To, flows.Weight = append(flows.From, layer.From...), append(flows.To, layer.To...), append(flows.Weight, layer.Weight...)
	}
	return flows, nil
}

func (s placeSpec) key(d *digest, in *Instance) {
	p := &placeProblem{in, in.size.placing}
	p.digest(d)
	addBlock(d, "start", p.Start)
}

func (placeSpec) pose(in *Instance) (problem, error) { return &placeProblem{in, in.size.placing}, nil }

type placeProblem struct {
	in *Instance
	*place.Problem
}

func (p *placeProblem) digest(d *digest) {
	d.number("items", uint64(p.Flows.Vertices))
	d.number("flows", uint64(sumOfList(p.Flows)))
	if p.Space != nil {
		d.text("space", p.Space.String())
		if p.Space.Kind() == space.KindPoints {
			var coordinates []float64
			for k := range p.Space.Size() {
				coordinates = p.Space.AppendCoordinates(coordinates, k)
			}
			addBlock(d, "points", coordinates)
		}
	}
	d.quadratic(p.Layers, p.Linear, p.Maximize, p.Fixed, p.Forbidden)
}

func (p *placeProblem) objective(permutation []int) (permopt.Value, error) {
	return p.Objective(permutation)
}

// placing keeps a place.Solver apart from the QAP's own in a workspace.
const placing Kind = "qap on a space"

func (p *placeProblem) solve(ctx context.Context, w workspace, settings *permopt.Settings, r *Result) (solve.Outcome, error) {
	if p.in.job.outputPath("write_solution") != "" && p.Space != nil && p.Flows.Vertices < p.Space.Size() {
		return solve.Outcome{}, errSpareInSolution
	}
	found, err := solverIn[place.Solver](w, placing).Solve(ctx, *p.Problem, *settings)
	p.in.describePlacement(&found.Result, p.Maximize, r)
	return found.Outcome(), err
}

var errSpareInSolution = errors.New("write_solution: a .sln file needs as many items as locations; write_pairs does not")

func writeLayout(w io.Writer, path string, in *Instance, r *Result) error {
	encoding, err := picture.EncodingOf(path)
	if err != nil {
		return err
	}
	objective := string(r.Objective)
	if value, err := r.Objective.Float64(); err == nil && value != math.Trunc(value) {
		objective = fmt.Sprintf("%.8g", value)
	}
	p := in.size.placing
	return picture.WriteLayout(w, encoding, picture.Layout{
		Title: "Objective " + objective, Space: p.Space, Flows: p.Flows, Locations: r.Permutation,
		ItemLabels: in.a.Labels, LocationLabels: in.b.Labels,
	})
}
