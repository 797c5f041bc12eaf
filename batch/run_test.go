package batch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/generate"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

func generated(t *testing.T, name string) permopt.Problem {
	t.Helper()
	instance, err := generate.Parse(name)
	if err != nil {
		t.Fatal(err)
	}
	a, b := instance.QAP()
	return permopt.Problem{A: a, B: b}
}

// watched returns a quick job that calls f from inside its search, once.
func watched(problem permopt.Problem, f func()) *Job {
	var once sync.Once
	return NewJob("watched", problem, permopt.Settings{Method: permopt.TwoOpt, Progress: func(permopt.Progress) { once.Do(f) }})
}

func answers(results []*Result) (list []string) {
	for _, r := range results {
		list = append(list, fmt.Sprint(r.ID, r.Seed, r.Key, r.Objective, r.Permutation, r.Iterations, r.Error))
	}
	slices.Sort(list)
	return list
}

func TestWorkersAndShardsChangeNoAnswer(t *testing.T) {
	list := "{broken\n"
	for n := 11; n < 15; n++ {
		list += fmt.Sprintf(`{"generate":"tai-b-like-%d","runs":2,"effort":0.2}`+"\n", n)
	}
	want := answers(solveList(t, list, Options{Workers: 1}))
	var shares []*Result
	for share := range 3 {
		shares = append(shares, solveList(t, list, Options{Workers: 4, Shard: share, Shards: 3})...)
	}
	if got := answers(shares); len(want) != 9 || !slices.Equal(got, want) {
		t.Errorf("the shards gave\n%q\nand one worker\n%q", got, want)
	}
}

func TestKeys(t *testing.T) {
	inFolder(t, "x.dat", "2\n0 1 1 0\n0 2 2 0\n", "copy/x.dat", "2\r\n0 1\r\n1 0\r\n0 2.0\r\n2 0\r\n", "edited/x.dat", "2\n0 1 1 0\n0 3 2 0\n")
	key := func(job string) string { return solveOne(t, "{"+job+"}").Key }
	const base = `"file":"x.dat"`
	for _, same := range []string{`"file":"copy/x.dat"`, base + `,"id":"x","method":"AUTO","seed":1,"effort":1,"best_known":4,"write_solution":"x.sln"`} {
		if key(same) != key(base) {
			t.Errorf("%s has a key of its own", same)
		}
	}
	seen := map[string]bool{"": true, key(base): true, key(`"file":"edited/x.dat"`): true}
	for _, change := range strings.Fields(`"id":"y" "seed":0 "method":"2opt" "time":9 "effort":2 "iterations":9 "target":4 "kernel":"go"
		"params":{"p":0.5} "params":{"p":0.25} "history":true "rounds":true "maximize":true "linear":[[0,1],[0,0]]
		"fixed":[[0,1]] "forbidden":[[0,1]] "start":[1,0] "bound":true`) {
		k := key(base + "," + change)
		if seen[k] {
			t.Errorf("%s does not change the key", change)
		}
		seen[k] = true
	}
	if len(seen) != 21 {
		t.Error("the data does not change the key")
	}
}

func TestSharedFileIsReadOnce(t *testing.T) {
	inFolder(t, "x.dat", "2\n0 1 1 0\n0 2 2 0\n")
	list := strings.NewReader(strings.Repeat(`{"file":"x.dat"}`+"\n", 3))
	solved := 0
	err := Run(t.Context(), Read(Job{}, list, "-"), Options{Workers: 1}, func(r *Result) error {
		if r.Status == OK {
			solved++
		}
		return os.RemoveAll("x.dat")
	})
	if err != nil || solved != 3 {
		t.Errorf("%d solved, %v", solved, err)
	}
}

func TestPanicFailsOneJob(t *testing.T) {
	problem := generated(t, "sko-like-12")
	jobs := []*Job{watched(problem, func() { panic("boom") }), watched(problem, func() {})}
	results, err := collect(t.Context(), slices.Values(jobs), Options{Workers: 1})
	if err != nil || !strings.Contains(results[0].Error, "boom") || results[1].Status != OK {
		t.Errorf("got %+v, %+v, %v", results[0], results[1], err)
	}
}

func TestInterruptionReportsTheBestSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	long := NewJob("long", generated(t, "tai50a"), permopt.Settings{TimeLimit: time.Hour, Progress: func(permopt.Progress) { cancel() }})
	blocked := func(yield func(*Job) bool) {
		for range 2 {
			if !yield(long) {
				return
			}
		}
		<-t.Context().Done() // a pipe that stays open
	}
	results, err := collect(ctx, blocked, Options{Workers: 1})
	if !errors.Is(err, context.Canceled) || len(results) != 1 || results[0].Stop != permopt.Interrupted || len(results[0].Permutation) != 50 {
		t.Errorf("got %+v, %v", results, err)
	}
}

func TestEndlessListStreams(t *testing.T) {
	problem := generated(t, "sko-like-6")
	var read atomic.Int64
	endless := func(yield func(*Job) bool) {
		for yield(NewJob("", problem, permopt.Settings{Method: permopt.TwoOpt})) {
			read.Add(1)
		}
	}
	full, reported := errors.New("disk full"), int64(0)
	err := Run(t.Context(), endless, Options{Workers: 2}, func(*Result) error {
		if reported++; read.Load() > reported+queuedTasks+2 {
			t.Errorf("%d jobs were read for %d results", read.Load(), reported)
		}
		if reported == 2000 {
			return full
		}
		return nil
	})
	if !errors.Is(err, full) || reported != 2000 {
		t.Errorf("got %v after %d results", err, reported)
	}
}

func TestMemoryHoldsJobsBack(t *testing.T) {
	problem := generated(t, "sko-like-30")
	need := permopt.Memory(30, 1, permopt.Settings{Method: permopt.TwoOpt, Workers: 1})
	var running, most atomic.Int64
	pair := make(chan bool)
	var jobs []*Job
	for range 8 {
		jobs = append(jobs, watched(problem, func() {
			if running.Add(1) > 2 {
				most.Store(3)
			}
			select { // Two do run together, or this never ends.
			case pair <- true:
			case <-pair:
			}
			time.Sleep(2 * time.Millisecond)
			running.Add(-1)
		}))
	}
	results, err := collect(t.Context(), slices.Values(jobs), Options{Workers: 4, Memory: need * 5 / 2})
	if err != nil || len(results) != 8 || most.Load() != 0 {
		t.Errorf("%d results, %v; more than two ran together: %v", len(results), err, most.Load() != 0)
	}
}

func TestMemoryCountsListsBesideTheirDenseForm(t *testing.T) {
	const n = 60
	list := fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %[1]d %d\n", n, n*n)
	for k := range n * n {
		list += fmt.Sprintln(k/n+1, k%n+1, k%7)
	}
	inFolder(t, "full.mtx", list, "full.txt", strings.Repeat(strings.Repeat("1 ", n)+"\n", n))
	for file, listBytes := range map[string]int64{"full.txt": 0, "full.mtx": 2 * 16 * n * n} {
		for job := range Read(Job{}, strings.NewReader(fmt.Sprintf(`{"a":%q,"b":%[1]q}`, file)), "-") {
			if in, err := job.Load(); err != nil || in.size.kept != listBytes {
				t.Errorf("%s: %+v, %v; want %d bytes kept", file, in, err, listBytes)
			}
		}
	}
}

func TestMemoryIsJudgedByTheData(t *testing.T) {
	const n = 250
	plain, settings := generated(t, "tai-a-like-250"), permopt.Settings{Method: permopt.TwoOpt, Workers: 1}
	heavy := permopt.Problem{A: square(make([]float64, n*n)...), Maximize: true, Fixed: []qap.Pair{{Item: 0, Location: 1}}}
	for k := range heavy.A.Data {
		heavy.A.Data[k] = float64(k%97) + 0.5
	}
	heavy.B, heavy.Linear = heavy.A, heavy.A
	options := Options{Workers: 1, Memory: permopt.MemoryFor(plain, settings)}
	if worst := permopt.Memory(n, 1, settings); worst <= options.Memory {
		t.Fatalf("the worst case, %d bytes, fits too", worst)
	}
	results, err := collect(t.Context(), slices.Values([]*Job{NewJob("", plain, settings), NewJob("", heavy, settings)}), options)
	if err != nil || results[0].Status != OK || !strings.Contains(results[1].Error, "needs about") {
		t.Errorf("got %q and %q, %v; want only the second refused", results[0].Error, results[1].Error, err)
	}
}

// spy is a QAP that shows its settings before it is solved.
type spy struct {
	qapSpec
	problem
	see func(permopt.Settings)
}

func (s spy) pose(in *Instance) (_ problem, err error) {
	s.problem, err = s.qapSpec.pose(in)
	return s, err
}

func (s spy) solve(ctx context.Context, w workspace, settings *permopt.Settings, r *Result) (solve.Outcome, error) {
	s.see(*settings)
	return s.problem.solve(ctx, w, settings, r)
}

func TestLoneJobGetsTheIdleCores(t *testing.T) {
	job, spied, offered := NewJob("", generated(t, "sko-like-6"), permopt.Settings{}), qapKind, false
	spied.spec = func(j *Job) spec {
		return spy{qapSpec: specOf[qapSpec](j), see: func(s permopt.Settings) {
			offered = s.Limits.Spare.Acquire(t.Context(), 3) == nil && s.Limits.Workers == 1 && !s.Limits.Spare.TryAcquire(1)
			s.Limits.Spare.Release(3)
		}}
	}
	job.kind = &spied
	if _, err := collect(t.Context(), slices.Values([]*Job{job}), Options{Workers: 4}); err != nil || !offered {
		t.Errorf("the job was not offered exactly three more cores: %v", err)
	}
}
