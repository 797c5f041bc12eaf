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
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
	"github.com/permopt/permopt/space"
)

// placeSpec is a QAP whose distances come from a space, points or a network in place of b, or whose locations have
// capacities.
type placeSpec struct {
	space    *space.Space
	points   source
	metric   space.Metric
	network  source
	directed *bool
	capacity capacityList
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
	keyNetwork = &key{"network", ofProblem, own(func(s *placeSpec, j *Job, v *jsonlist.Value) (err error) {
		s.network, err = j.asSource(v)
		return err
	})}
	keyNetworkDirected = &key{"directed", ofProblem, own(func(s *placeSpec, _ *Job, v *jsonlist.Value) error {
		directed, err := asBool(v)
		s.directed = &directed
		return err
	})}
	keyCapacity = &key{"capacity", ofProblem, own(func(s *placeSpec, j *Job, v *jsonlist.Value) (err error) {
		s.capacity, err = j.asCapacity(v)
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
	if s.rules() == 0 && !s.capacity.given && s.given == nil {
		return plain
	}
	s.maximize = plain.maximize
	return s
}

// rules counts the keys that the job gives in place of b.
func (s placeSpec) rules() (count int) {
	for _, given := range [...]bool{s.space != nil, s.points.given(), s.network.given()} {
		if given {
			count++
		}
	}
	return count
}

// warnOfIdleDirection is for a QAP job, in which only a network has a direction to state.
func (in *inputs) warnOfIdleDirection(j *Job) {
	if s := specOf[placeSpec](j); s.directed != nil && !s.network.given() {
		in.warn("--directed does not apply to a qap job, and is ignored; it goes with --network")
	}
}

// checkNoSpace refuses what only a job with a space or points can have.
func (j *Job) checkNoSpace() error {
	switch {
	case specOf[placeSpec](j).metric != "":
		return errMetric
	case j.points.standardize:
		return errStandardize
	case j.outputPath(layoutOutput.key) != "":
		return errors.New(`write_picture needs to know where the locations are: give "space", "points" or "network" in place of "b"`)
	case strings.EqualFold(string(j.settings.Method), string(place.Multilevel)):
		return fmt.Errorf(`the method %s needs "space", "points" or "network" in place of "b"`, place.Multilevel)
	}
	return nil
}

var errMetric = errors.New(`"metric" goes with "points"`)

func (s placeSpec) check(j *Job) error {
	switch {
	case s.given != nil && s.rules() > 0, j.given != nil && s.given == nil:
		return errors.New("the job already has its locations")
	case s.rules() > 1, s.rules() == 1 && j.b != nil:
		return errors.New(`the job gives more than one of "b", "space", "points" and "network"`)
	case s.metric != "" && !s.points.given():
		return errMetric
	case j.points.standardize && !s.points.given():
		return errStandardize
	case s.rules() == 0 && s.given == nil:
		return j.checkMatrices()
	case j.generate != nil && !j.generate.IsGraph():
		return fmt.Errorf("generate: %s has distances of its own, so it takes no space, points or network", j.generate.Name)
	case j.a == nil && j.file == "" && j.generate == nil && j.given == nil:
		return errors.New(`the job has locations but no flows: give "a"`)
	}
	return nil
}

func (s placeSpec) files() []string { return []string{s.points.path, s.network.path, s.capacity.path} }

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
	read.warnOfIdleDirection(in.job)
	if s.rules() == 0 {
		err = s.loadMatrices(in, read, p)
	} else {
		err = s.loadByRule(in, read, p)
	}
	if err != nil {
		return err
	}
	if in.a.Size > in.b.Size && !s.capacity.given {
		return fmt.Errorf("there are %d items, but only %d locations in %s; --capacity lets a location hold several",
			in.a.Size, in.b.Size, in.b.Title)
	}
	p.Capacity = in.b.capacity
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
	in.size.kept += bytesOf(in.a.layers...) + bytesOf(in.b.layers...)
	if p.Space.Kind() == space.KindTable {
		in.size.kept += tableBytes(&in.b)
	}
	return err
}

// loadByRule reads the locations of a space, points or a network, and then the flows.
func (s placeSpec) loadByRule(in *Instance, read *inputs, p *place.Problem) (err error) {
	switch {
	case s.space != nil:
		p.Space, in.b.Axis = s.space, labels.Axis{Title: s.space.String(), Size: s.space.Size()}
	case s.points.given():
		if p.Space, err = s.loadPoints(in, read); err != nil {
			return fmt.Errorf("points: %w", err)
		}
	default:
		if in.b, err = read.network(s.network); err != nil {
			return fmt.Errorf("network: %w", err)
		}
	}
	if in.b.capacity, err = read.capacity(s.capacity, &in.b); err != nil {
		return fmt.Errorf("capacity: %w", err)
	}
	if err := s.loadFlows(in, read); err != nil {
		return err
	}
	if p.Flows, err = summedFlows(in.a.Size, in.a.layers); err != nil || !s.network.given() {
		return err
	}
	if p.Space, err = read.shortestPaths(&in.b, s.directed); err != nil {
		return fmt.Errorf("%s: %w", placeOf("network", s.network), err)
	}
	return nil
}

// loadMatrices reads a QAP that has capacities. Its first b is the space.
func (s placeSpec) loadMatrices(in *Instance, read *inputs, p *place.Problem) (err error) {
	if err := (qapSpec{maximize: s.maximize}).loadSides(in, read); err != nil {
		return err
	}
	if in.b.capacity, err = read.capacity(s.capacity, &in.b); err != nil {
		return fmt.Errorf("capacity: %w", err)
	}
	for k := 1; k < len(in.a.layers); k++ {
		a, errA := in.a.layers[k].Dense()
		b, errB := in.b.layers[k].Dense()
		if err := errors.Join(errA, errB); err != nil {
			return fmt.Errorf("layer %d: %w", k, err)
		}
		p.Layers = append(p.Layers, qap.Term{A: a, B: b})
	}
	distances, err := in.b.layers[0].Dense()
	if err == nil {
		p.Space, err = space.Table(distances)
	}
	if err != nil {
		return fmt.Errorf("b: %w", err)
	}
	p.Flows, err = summedFlows(in.a.Size, in.a.layers[:1])
	return err
}

// tableBytes counts the distances between the locations that hold items.
func tableBytes(locations *side) int64 {
	const entryBytes = 8
	var places int64
	for k := range locations.Size {
		places += int64(min(locations.holds(k), 1))
	}
	return entryBytes * places * places
}

func (s placeSpec) loadPoints(in *Instance, read *inputs) (*space.Space, error) {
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

// loadFlows reads a, or the job's file or generated graph.
func (s placeSpec) loadFlows(in *Instance, read *inputs) (err error) {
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
	return err
}

// summedFlows lists the flows of layers that share the one space, and so add up.
func summedFlows(items int, layers []*format.Matrix) (flows graph.Edges, err error) {
	if first := layers[0]; len(layers) == 1 {
		return edgeList(first, first.Symmetry != format.Symmetric)
	}
	flows = graph.Edges{Vertices: items, Directed: true}
	for _, m := range layers {
		layer, err := edgeList(m, true)
		if err != nil {
			return flows, err
		}
		if layer.Weight == nil {
			layer.Weight = slices.Repeat([]float64{1}, len(layer.From))
		}
		flows.From, flows.To = append(flows.From, layer.From...), append(flows.To, layer.To...)
		flows.Weight = append(flows.Weight, layer.Weight...)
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
		if p.Space.Kind() == space.KindTable {
			d.table(p.Space)
		}
	}
	d.capacity(p.Capacity)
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
	if p.in.job.outputPath("write_solution") != "" && len(p.Capacity) > 0 && slices.Max(p.Capacity) > 1 {
		return solve.Outcome{}, errors.New("write_solution: a .sln file has one item at each location; write_pairs takes any number")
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
