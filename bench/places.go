package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/files"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/space"
)

// placed is flows with their items renumbered at random, on a space.
func placed(flows graph.Edges, spec string, seed int) (place.Problem, error) {
	label := rand.New(rand.NewPCG(uint64(seed), 4)).Perm(flows.Vertices)
	renumbered := graph.Edges{Vertices: flows.Vertices, Weight: flows.Weight, Directed: flows.Directed}
	for k, from := range flows.From {
		renumbered.From, renumbered.To = append(renumbered.From, int32(label[from])), append(renumbered.To, int32(label[flows.To[k]]))
	}
	s, err := space.Parse(spec)
	return place.Problem{Flows: renumbered, Space: s}, err
}

func placeOnce(flows graph.Edges, spec string, seed int, limit time.Duration) (place.Result, error) {
	problem, err := placed(flows, spec, seed)
	if err != nil {
		return place.Result{}, err
	}
	return place.Solve(context.Background(), problem, permopt.Settings{Seed: uint64(seed), TimeLimit: limit})
}

// stencil joins each point of a box to the next along each axis.
func stencil(periodic bool, sides ...int) graph.Edges {
	edges := graph.Edges{Vertices: 1}
	for _, side := range sides {
		edges.Vertices *= side
	}
	for v := range edges.Vertices {
		stride := 1
		for _, side := range sides {
			if x := v / stride % side; periodic || x+1 < side {
				addEdge(&edges, v, v+((x+1)%side-x)*stride)
			}
			stride *= side
		}
	}
	return edges
}

func (b *bench) placeTasks() error {
	b.row("flows|space|limit|peer|its cost|mean|worst|longest time")
	for _, c := range []struct {
		name, spec, peer string
		limit            time.Duration
		cost             int // from mapping/peers.csv
	}{
		{"big-1024", "tree:16x4x16:1,10,100", "VieM", time.Second / 2, 283306},
		{"big-1024", "tree:16x4x16:1,10,100", "dense auto", 2 * time.Second, 279112},
		{"big-4096", "tree:16x4x64:1,10,100", "VieM", time.Second, 733040},
		{"big-4096", "tree:16x4x64:1,10,100", "dense auto", 3 * time.Second, 701180},
	} {
		if !b.Only.MatchString(c.name) {
			continue
		}
		g, err := files.ReadGraph(filepath.Join(b.Data, "mapping", c.name+".graph.gz"), files.Options{})
		if err != nil {
			return err
		}
		var mean, worst float64
		var longest time.Duration
		for seed := range b.seeds {
			found, err := placeOnce(g.Edges(), c.spec, seed, c.limit)
			if err != nil {
				return err
			}
			cost := found.Objective.Float64()
			mean, worst, longest = mean+cost/float64(b.seeds), max(worst, cost), max(longest, found.Elapsed)
		}
		b.row("%s|%s|%v|%s|%d|%.0f|%.0f|%v", c.name, c.spec, c.limit, c.peer, c.cost, mean, worst, longest.Round(time.Millisecond))
	}
	b.row("peak memory: %s", peakMemory())
	return nil
}

func (b *bench) placeMeshes() error {
	b.row("stencil|periodic|space|seed|above one step for each flow|stop|time")
	for _, c := range []struct {
		sides    []int
		periodic bool
		spec     string
	}{
		{[]int{32, 128}, true, "torus:32x128"}, {[]int{4, 8, 16}, true, "torus:4x8x16"}, {[]int{10000}, true, "torus:100x100"},
		{[]int{10, 100}, false, "grid:100x100"}, {[]int{16, 256}, true, "torus:16x16x16"}, {[]int{512, 512}, false, "grid:512x512"},
		{[]int{10, 1000}, false, "grid:100x100"}, {[]int{64, 64}, false, "grid:16x16x16"},
	} {
		flows := stencil(c.periodic, c.sides...)
		for seed := 0; seed < b.seeds && b.Only.MatchString(c.spec); seed++ {
			found, err := placeOnce(flows, c.spec, seed, 0)
			if err != nil {
				return err
			}
			excess := 100 * (found.Objective.Float64()/float64(2*len(flows.From)) - 1)
			b.row("%v|%t|%s|%d|%.1f%%|%s|%v", c.sides, c.periodic, c.spec, seed, excess, found.Stop, found.Elapsed.Round(time.Millisecond))
		}
	}
	b.row("peak memory: %s", peakMemory())
	return nil
}

func (b *bench) placeStencils() error {
	if _, err := exec.LookPath("scotch_gmap"); err != nil {
		b.row("left out: %v", err)
		return nil
	}
	b.row("stencil|space|Scotch|its time|ours, without flags|our time")
	for _, kind := range []string{"open", "periodic"} {
		flows := stencil(kind == "periodic", 32, 32, 32)
		for _, c := range [][2]string{{"torus:32x32x32", "torus3D 32 32 32"}, {"tree:16x4x512:1,10,100", "tleaf 3 512 90 4 9 16 1"}} {
			problem, err := placed(flows, c[0], 1)
			if err != nil {
				return err
			}
			theirs, took, err := b.scotch(&problem, c[1])
			if err != nil {
				return err
			}
			ours, err := placeOnce(flows, c[0], 1, 0)
			if err != nil {
				return err
			}
			b.row("%s|%s|%v|%v|%v|%v", kind, c[0], theirs, took.Round(time.Millisecond), ours.Objective, ours.Elapsed.Round(time.Millisecond))
		}
	}
	return nil
}

// scotch maps unweighted flows onto a target with no imbalance, and costs the answer as ours are.
func (b *bench) scotch(problem *place.Problem, target string) (cost permopt.Value, took time.Duration, err error) {
	g, err := graph.New(context.Background(), problem.Flows)
	if err != nil {
		return cost, 0, err
	}
	source := fmt.Appendf(nil, "0\n%d %d\n0 000\n", g.Size(), len(g.Adjacent))
	for v := range int32(g.Size()) {
		source = fmt.Appendln(source, g.Degree(v), strings.Trim(fmt.Sprint(g.Neighbours(v)), "[]"))
	}
	sourcePath, targetPath := filepath.Join(b.Scratch, "flows.grf"), filepath.Join(b.Scratch, "space.tgt")
	for path, content := range map[string][]byte{sourcePath: source, targetPath: []byte(target + "\n")} {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			return cost, 0, err
		}
	}
	start := time.Now()
	mapping, err := output(nil, "scotch_gmap", "-b0", sourcePath, targetPath)
	took = time.Since(start)
	if err != nil {
		return cost, 0, err
	}
	// The count of the lines comes first, and then each vertex with its location.
	fields, locations := strings.Fields(mapping), make([]int, g.Size())
	for i := 1; i+1 < len(fields); i += 2 {
		vertex, err := strconv.Atoi(fields[i])
		if err == nil {
			locations[vertex], err = strconv.Atoi(fields[i+1])
		}
		if err != nil {
			return cost, 0, err
		}
	}
	cost, err = problem.Objective(locations)
	return cost, took, err
}

// scattered joins each of some random points to those within a distance, about six, with random weights.
func scattered(items int) graph.Edges {
	r, edges := rand.New(rand.NewPCG(2, 2)), graph.Edges{Vertices: items}
	side := math.Sqrt(float64(items) * math.Pi / 6)
	points, cells := make([][2]float64, items), map[[2]int][]int{}
	for v := range points {
		x, y := side*r.Float64(), side*r.Float64()
		for around := range 9 {
			for _, u := range cells[[2]int{int(x) + around%3 - 1, int(y) + around/3 - 1}] {
				if math.Hypot(points[u][0]-x, points[u][1]-y) < 1 {
					addEdge(&edges, u, v)
					edges.Weight = append(edges.Weight, float64(1+r.IntN(9)))
				}
			}
		}
		cell := [2]int{int(x), int(y)}
		points[v], cells[cell] = [2]float64{x, y}, append(cells[cell], v)
	}
	return edges
}

func (b *bench) placeGrowth() error {
	b.row("items|space|method|objective|time|times the row before")
	for _, rule := range []func(items int) string{
		func(items int) string { return fmt.Sprintf("tree:16x4x%d:1,10,100", (items+63)/64) },
		func(items int) string { return fmt.Sprintf("grid:%.0fx%.0[1]f", math.Ceil(math.Sqrt(float64(items)))) },
	} {
		before := math.NaN()
		for items := 100; items <= 100_000 && b.Only.MatchString(rule(items)); items *= 10 {
			found, err := placeOnce(scattered(items), rule(items), 1, 0)
			if err != nil {
				return err
			}
			b.row("%d|%s|%s|%v|%v|%.1f", items, rule(items), found.Method, found.Objective, found.Elapsed.Round(time.Millisecond), found.Elapsed.Seconds()/before)
			before = found.Elapsed.Seconds()
		}
	}
	return nil
}
