package ordering

import (
	"context"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/permopt/permopt/choose"
	"github.com/permopt/permopt/files"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/data/generate"
	"github.com/permopt/permopt/order"
)

// suite is a list of instances, and the time that each gets.
type suite struct {
	about, data string // the latter is its folder of public data, if any
	limit       time.Duration
	// reference says what the reference values are.
	reference string
	maximize  bool
	list      func(data string) ([]instance, error)
	measure   func(context.Context, *options, instance) (measurement, error)
}

type instance struct {
	name, source string
	criterion    order.Criterion
	// reference is 0 if the spectral order, or for feedback the planted one, stands in for it.
	reference float64
	k         int
}

type measurement struct {
	n                    int
	reference, objective float64
	elapsed              time.Duration
}

// eadesOnLarva is the backward weight of the order that igraph's implementation of Eades, Lin and Smyth gives.
const eadesOnLarva = 104_256

var suites = map[string]suite{
	"order-arrangement": {
		"Petit's graphs", "arrangement",
		2 * time.Second, "best known", false, listed("arrangement/best.csv", "best_known", ".mtx.gz", order.Arrangement), measureOrder,
	},
	"order-two-sum": {
		"the same beside the spectral order", "arrangement",
		2 * time.Second, "spectral", false, listed("arrangement/best.csv", "", ".mtx.gz", order.TwoSum), measureOrder,
	},
	"order-profile": {
		"sparse matrices beside Boost's Sloan order", "bandwidth",
		time.Second, "Boost's Sloan", false, listed("bandwidth/profile.csv", "boost_sloan", ".mtx", order.Profile), measureOrder,
	},
	"order-lolib": {
		"LOLIB's tables", "linear-ordering",
		100 * time.Millisecond, "optimum", true, linearOrdering(false), measureForward,
	},
	"order-xlolib": {
		"xLOLIB's tables", "linear-ordering",
		4 * time.Second, "best known", true, linearOrdering(true), measureForward,
	},
	"order-feedback": {
		"circuits and de Bruijn graphs", "feedback",
		time.Second, "optimum", false, listed("feedback/best.csv", "best_known", ".mtx.gz", order.Feedback), measureOrder,
	},
	"order-bound": {
		"lower bounds on the same; a gap is positive below the optimum", "feedback",
		5 * time.Second, "optimum", true, listed("feedback/best.csv", "best_known", ".mtx.gz", order.Feedback), measureBound,
	},
	"choose-diversity": {
		"MDPLIB's instances", "diversity",
		time.Second, "best known", true, listed("diversity/best.csv", "best_known", ".txt.gz", ""), measureChoice,
	},
	"order-larva": {"a fly larva's connectome", "graphs", 5 * time.Second, "igraph's Eades", false, func(data string) ([]instance, error) {
		path := filepath.Join(data, "graphs/larva/unmatched_full.csv.gz")
		return []instance{{name: "unmatched_full", source: path, criterion: order.Feedback, reference: eadesOnLarva}}, nil
	}, measureOrder},
	"order-million": {"a million vertices", "", 25 * time.Second, "spectral or planted", false, func(string) (list []instance, _ error) {
		for _, source := range []string{"mesh-1000000", "planted-a-1000000-6"} {
			for _, criterion := range []order.Criterion{order.Arrangement, order.TwoSum, order.Profile, order.Feedback, order.Bandwidth} {
				list = append(list, instance{name: source + " " + string(criterion), source: source, criterion: criterion})
			}
		}
		return list, nil
	}, measureOrder},
}

// listed reads a table of names and reference values. The files lie beside it, or in the folder that a row names.
func listed(table, column, extension string, criterion order.Criterion) func(string) ([]instance, error) {
	return func(data string) (list []instance, err error) {
		path := filepath.Join(data, table)
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
		if err != nil || len(rows) == 0 {
			return nil, err
		}
		for _, row := range rows[1:] {
			cell := func(name string) string {
				if k := slices.Index(rows[0], name); k >= 0 {
					return row[k]
				}
				return ""
			}
			in := instance{name: cell("name"), source: filepath.Join(filepath.Dir(path), cell("folder"), cell("name")+extension), criterion: criterion}
			in.k, _ = strconv.Atoi(cell("k")) // only the diversity problems have it
			if in.reference, err = strconv.ParseFloat(cell(column), 64); err != nil && column != "" {
				return nil, err
			}
			list = append(list, in)
		}
		return list, nil
	}
}

// linearOrdering lists xLOLIB's tables, whose names end in their size, or else LOLIB's.
func linearOrdering(extended bool) func(string) ([]instance, error) {
	return func(data string) ([]instance, error) {
		list, err := listed("linear-ordering/best.csv", "best_known", ".gz", order.Feedback)(data)
		return slices.DeleteFunc(list, func(in instance) bool { return strings.Contains(in.name, "_") != extended }), err
	}
}

// load returns the relabelled graph. A generated one is directed for feedback: nine arcs in ten follow a planted
// order, which load then returns too.
func (in instance) load(ctx context.Context, seed uint64) (g graph.Graph, planted []int, err error) {
	var edges graph.Edges
	if generated, notGenerated := generate.Parse(in.source); notGenerated == nil {
		m := generated.Graph()
		edges = graph.Edges{Vertices: m.Rows, From: m.Row, To: m.Col}
	} else {
		options := files.Options{}
		if in.criterion == order.Feedback {
			options.Direction = files.Directed
		}
		read, err := files.ReadGraph(in.source, options)
		if err != nil {
			return g, nil, err
		}
		edges = read.Edges()
		if !in.criterion.Weighted() {
			edges.Weight = nil
		}
	}
	rng, label := random.New(seed, 1), make([]int, edges.Vertices)
	for v := range label {
		label[v] = v
	}
	random.Shuffle(&rng, label)
	if in.criterion == order.Feedback && !edges.Directed {
		edges.Directed, planted = true, make([]int, len(label))
		for v, number := range label {
			planted[number] = v
		}
	}
	for k, from := range edges.From {
		to := edges.To[k]
		if planted != nil && from > to != (rng.IntN(10) == 0) {
			from, to = to, from
		}
		edges.From[k], edges.To[k] = int32(label[from]), int32(label[to])
	}
	g, err = graph.New(ctx, edges)
	return g, planted, err
}

func measureOrder(ctx context.Context, o *options, in instance) (measurement, error) {
	m, _, err := solveOrder(ctx, o, in)
	return m, err
}

func measureBound(ctx context.Context, o *options, in instance) (measurement, error) {
	g, _, err := in.load(ctx, uint64(o.Seed))
	if err != nil {
		return measurement{}, err
	}
	settings := order.Settings{Seed: uint64(o.Seed), TimeLimit: o.Time, Effort: o.Effort, Workers: o.Workers, Bound: true}
	r, err := order.Solve(ctx, order.Problem{Graph: &g, Criterion: order.Feedback}, settings)
	m := measurement{n: g.Size(), reference: in.reference, elapsed: r.Elapsed}
	if r.Bound != nil {
		m.objective = r.Bound.Float64()
	}
	return m, err
}

// measureForward gives the weight that points forwards, as LOLIB's records do.
func measureForward(ctx context.Context, o *options, in instance) (measurement, error) {
	m, g, err := solveOrder(ctx, o, in)
	m.objective = -m.objective
	for v := range int32(g.Size()) {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			if g.Adjacent[arc] != v {
				m.objective += g.ArcWeight(arc)
			}
		}
	}
	return m, err
}

func solveOrder(ctx context.Context, o *options, in instance) (measurement, graph.Graph, error) {
	g, planted, err := in.load(ctx, uint64(o.Seed))
	if err != nil {
		return measurement{}, g, err
	}
	problem := order.Problem{Graph: &g, Criterion: in.criterion}
	settings := order.Settings{Method: order.Method(o.method), Seed: uint64(o.Seed), TimeLimit: o.Time, Effort: o.Effort, Workers: o.Workers}
	r, err := order.Solve(ctx, problem, settings)
	m := measurement{g.Size(), in.reference, r.Objective.Float64(), r.Elapsed}
	switch {
	case err != nil || in.reference != 0:
	case planted != nil:
		r.Objective, err = problem.Objective(planted)
		m.reference = r.Objective.Float64()
	default:
		r, err = order.Solve(ctx, problem, order.Settings{Method: order.Spectral, Seed: uint64(o.Seed)})
		m.reference = r.Objective.Float64()
	}
	return m, g, err
}

func measureChoice(ctx context.Context, o *options, in instance) (measurement, error) {
	in.criterion = order.Arrangement // keeps the weights
	g, _, err := in.load(ctx, uint64(o.Seed))
	if err != nil {
		return measurement{}, err
	}
	settings := choose.Settings{Method: choose.Method(o.method), Seed: uint64(o.Seed), TimeLimit: o.Time, Effort: o.Effort, Workers: o.Workers}
	r, err := choose.Solve(ctx, choose.Problem{K: in.k, Graph: &g}, settings)
	return measurement{g.Size(), in.reference, r.Objective.Float64(), r.Elapsed}, err
}
