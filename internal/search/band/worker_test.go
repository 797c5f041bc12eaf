package band

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/levels"
)

// randomRecord holds a connected graph: a random tree with further edges.
func randomRecord(t testing.TB, w *worker, r *rand.Rand, n, extra int) *Record {
	t.Helper()
	var row, col []int32
	for v := 1; v < n; v++ {
		row, col = append(row, int32(v)), append(col, int32(r.IntN(v)))
	}
	for range extra {
		row, col = append(row, int32(r.IntN(n))), append(col, int32(r.IntN(n)))
	}
	run, record := new(engine.Run), new(Record)
	run.Start(t.Context(), engine.Limits{}, engine.Observer{})
	t.Cleanup(run.Close)
	record.run = run
	w.begin(record)
	if !record.Load(n, row, col, &w.meter) {
		t.Fatal("stopped")
	}
	return record
}

func TestEveryKindMakesALayoutOfItsStatedWidth(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var w worker
	for trial := range 60 {
		n := 3 + r.IntN(80)
		record := randomRecord(t, &w, r, n, r.IntN(3*n))
		g, first := record.Graph(0), record.Layout(0)
		parent := first
		for k := range restarted + 1 {
			job := task{
				kind: k, rng: random.New(1, uint64(trial)), goal: 1, reference: parent.Width, parent: parent, mate: first,
				buildTicks: 30 * roundTicks(&g), repairTicks: 5 * roundTicks(&g),
			}
			w.Perform(&job)
			parent = job.layout
			sorted := slices.Compact(slices.Sorted(slices.Values(parent.Position)))
			if len(sorted) != n || sorted[0] != 0 || sorted[n-1] != int32(n-1) || levels.Width(&g, parent.Position) != parent.Width {
				t.Fatalf("kind %d: positions %v, said to be %d wide", k, parent.Position, parent.Width)
			}
		}
	}
}

func TestRepairKeepsItsAccounts(t *testing.T) {
	var w worker
	record := randomRecord(t, &w, rand.New(rand.NewPCG(3, 4)), 100, 200)
	g, l, r := record.Graph(0), record.Layout(0), &w.repair
	r.bind(&g, &w.meter)
	before := l.Width
	r.run(&l, patience{goal: 1, rival: before, ticks: 1e6}, random.New(1, 1), &w.meter)
	if l.Width >= before {
		t.Fatalf("the width stayed at %d", before)
	}
	violations, penalty := r.violations, slices.Clone(r.penalty)
	r.setLimit(r.limit, &w.meter)
	if violations == 0 || violations != r.violations || !slices.Equal(penalty, r.penalty) {
		t.Errorf("running violations %d and penalties %v; recounted, %d and %v", violations, penalty, r.violations, r.penalty)
	}
}

func BenchmarkTask(b *testing.B) {
	var w worker
	record := randomRecord(b, &w, rand.New(rand.NewPCG(5, 6)), 1000, 2000)
	g := record.Graph(0)
	job := task{kind: fresh, goal: 1, reference: record.Width(), buildTicks: 200 * roundTicks(&g), repairTicks: 60 * roundTicks(&g)}
	before := w.meter.Ticks
	for b.Loop() {
		w.Perform(&job)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(w.meter.Ticks-before), "ns/tick")
}
