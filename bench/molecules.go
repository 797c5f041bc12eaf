package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/match"
)

// The costs under which the molecules' distances were proved: to insert or delete, and to relabel.
const atomIndel, atomRelabel, bondIndel, bondRelabel = 2.75, 5.5, 0.825, 0.825

// moleculeGroup is the rows of pairs.csv whose molecules have one range of sizes.
type moleculeGroup struct {
	name  string
	pairs []record
}

// moleculeGroups returns those whose names have one of the endings, and pass the flag -only.
func (b *bench) moleculeGroups(endings ...string) (groups []moleculeGroup, err error) {
	rows, err := b.records("molecules", "pairs.csv")
	for _, ending := range endings {
		var group moleculeGroup
		for _, row := range rows {
			if strings.HasSuffix(row["group"], ending) && b.Only.MatchString(row["group"]) {
				group.name, group.pairs = row["group"], append(group.pairs, row)
			}
		}
		if len(group.pairs) > 0 {
			groups = append(groups, group)
		}
	}
	return groups, err
}

// molecule reads one, and numbers its atoms at random.
func (b *bench) molecule(file string, r *rand.Rand) (match.Graph, error) {
	options := format.Options{Graph: true, PatternOnly: true, VertexLabel: "chem", EdgeLabel: "valence"}
	m, err := format.LoadMatrix(filepath.Join(b.Data, "molecules", file), options)
	if err != nil {
		return match.Graph{}, err
	}
	number := r.Perm(m.Rows)
	g := match.Graph{Vertices: m.Rows, VertexLabels: make([]string, m.Rows), EdgeLabels: m.EdgeLabels, Layers: make([][]match.Edge, 1)}
	for atom, label := range m.VertexLabels {
		g.VertexLabels[number[atom]] = label
	}
	for k, from := range m.Row {
		g.Layers[0] = append(g.Layers[0], match.Edge{From: number[from], To: number[m.Col[k]], Weight: 1})
	}
	return g, nil
}

// editTally adds up answers beside their optima.
type editTally struct{ runs, optimal, gap float64 }

func (t *editTally) add(objective, optimum float64) {
	const rounding = 1e-6
	t.runs++
	t.gap += 100 * (objective - optimum) / optimum
	if objective <= optimum+rounding {
		t.optimal++
	}
}

func (t *editTally) String() string {
	return fmt.Sprintf("%.0f of %.0f\t%.1f%%\t%.3f%%", t.optimal, t.runs, 100*t.optimal/t.runs, t.gap/t.runs)
}

// moleculeSuite solves each pair by itself, on one core unless -workers says otherwise.
func moleculeSuite(limit time.Duration, endings ...string) func(b *bench) error {
	return func(b *bench) error {
		groups, err := b.moleculeGroups(endings...)
		if err != nil {
			return err
		}
		all := moleculeRuns{}
		b.row("atoms|optimum found|share|mean gap|seconds each|bound below the optimum|proved")
		for _, group := range groups {
			var these moleculeRuns
			for run := range b.seeds * len(group.pairs) {
				pair := group.pairs[run%len(group.pairs)]
				result, err := b.editDistance(pair, run, cmp.Or(b.Time, limit))
				if err != nil {
					return fmt.Errorf("%s and %s: %w", pair["a"], pair["b"], err)
				}
				these.add(&result, pair.number("distance"))
				all.add(&result, pair.number("distance"))
			}
			these.print(b, group.name)
		}
		all.print(b, "all")
		return nil
	}
}

// moleculeRuns is an editTally with times and bounds.
type moleculeRuns struct {
	editTally
	seconds, boundGap float64
	proved            int
}

func (m *moleculeRuns) add(result *match.Result, optimum float64) {
	m.editTally.add(result.Objective.Float64(), optimum)
	m.seconds += result.Elapsed.Seconds()
	m.boundGap += 100 * (optimum - result.Bound.Float64()) / optimum
	if result.Stop == permopt.Optimal {
		m.proved++
	}
}

func (m *moleculeRuns) print(b *bench, name string) {
	b.row("%s|%v|%.3f|%.1f%%|%d", name, &m.editTally, m.seconds/m.runs, m.boundGap/m.runs, m.proved)
}

// editDistance solves one pair. With -early it interrupts the search at the optimum, which that is never told.
func (b *bench) editDistance(pair record, run int, limit time.Duration) (_ match.Result, err error) {
	r := rand.New(rand.NewPCG(uint64(b.Seed), uint64(run)))
	problem := match.Problem{
		Score: match.Edit, VertexCosts: match.UniformCosts(atomIndel, atomRelabel), EdgeCosts: match.UniformCosts(bondIndel, bondRelabel),
	}
	if problem.A, err = b.molecule(pair["a"], r); err != nil {
		return match.Result{}, err
	}
	if problem.B, err = b.molecule(pair["b"], r); err != nil {
		return match.Result{}, err
	}
	ctx, interrupt := context.WithCancel(context.Background())
	defer interrupt()
	settings := permopt.Settings{Seed: r.Uint64(), TimeLimit: limit, Workers: cmp.Or(b.Workers, 1)}
	if b.Early {
		settings.Progress = func(p permopt.Progress) {
			if p.Objective.Float64() <= pair.number("distance") {
				interrupt()
			}
		}
	}
	return match.Solve(ctx, problem, settings)
}

// moleculeBatch runs all pairs of the smallest molecules as one batch on all cores, from files to results.
func (b *bench) moleculeBatch() error {
	const runsPerSeed = 10
	groups, err := b.moleculeGroups("21_30")
	if err != nil || len(groups) == 0 {
		return err
	}
	r := rand.New(rand.NewPCG(uint64(b.Seed), 0))
	optima := map[string]float64{}
	var files []string
	for _, pair := range groups[0].pairs {
		first, second := text.Stem(pair["a"]), text.Stem(pair["b"])
		optima[first+"|"+second], optima[second+"|"+first] = pair.number("distance"), pair.number("distance")
		files = append(files, pair["a"], pair["b"])
	}
	files = slices.Compact(slices.Sorted(slices.Values(files)))
	for i, file := range files {
		if files[i], err = b.writeMolecule(file, r); err != nil {
			return err
		}
	}
	var job batch.Job
	for _, setting := range [][2]string{
		{"kind", "match"}, {"all_pairs", "true"}, {"score", "edit"}, {"vertex_label", "chem"}, {"edge_label", "valence"},
		{"vertex_costs", fmt.Sprint(atomIndel, ",", atomRelabel)}, {"edge_costs", fmt.Sprint(bondIndel, ",", bondRelabel)},
		{"runs", fmt.Sprint(runsPerSeed * b.seeds)},
	} {
		if err := job.Set(setting[0], setting[1]); err != nil {
			return err
		}
	}
	var tally editTally
	start := time.Now()
	err = batch.Run(context.Background(), batch.Read(job, nil, files...), batch.Options{Workers: b.Workers}, func(result *batch.Result) error {
		if result.Status != batch.OK {
			return fmt.Errorf("%s: %s", result.ID, result.Error)
		}
		objective, err := result.Objective.Float64()
		tally.add(objective, optima[result.ID])
		return err
	})
	b.row("optimum found|share|mean gap|pairs a second")
	b.row("%v|%.0f", &tally, tally.runs/time.Since(start).Seconds())
	return err
}

// writeMolecule writes a relabelled copy of one, and returns its path.
func (b *bench) writeMolecule(file string, r *rand.Rand) (string, error) {
	g, err := b.molecule(file, r)
	if err != nil {
		return "", err
	}
	var gml strings.Builder
	for atom, label := range g.VertexLabels {
		fmt.Fprintf(&gml, "node [ id %d chem %q ]\n", atom, label)
	}
	for k, bond := range g.Layers[0] {
		fmt.Fprintf(&gml, "edge [ source %d target %d valence %q ]\n", bond.From, bond.To, g.EdgeLabels[k])
	}
	path := filepath.Join(b.Scratch, text.Stem(file)+".gml")
	return path, os.WriteFile(path, []byte("graph [\n"+gml.String()+"]\n"), 0o600)
}
