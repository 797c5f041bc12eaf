package batch

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt"
)

// The expected objectives were found by enumeration.
func TestCases(t *testing.T) {
	var expected map[string]struct{ Objective json.Number }
	data, err := os.ReadFile("testdata/expected.json")
	if err == nil {
		err = json.Unmarshal(data, &expected)
	}
	if err != nil {
		t.Fatal(err)
	}
	errorsSay := map[string]string{
		"ragged":               "cases.jsonl:12: a: row 1 has 1 entry, expected 2",
		"location-fixed-twice": "location 1",
		"infeasible":           "no assignment is feasible",
		"bad-start":            "location 0 is repeated",
		"overflow":             "overflow",
		"misspelt-method":      "lp-negprox, lp-cp-negprox",
		"too-few-locations":    "4 items but b has only 2",
	}
	results, err := collect(t.Context(), Read(Job{}, nil, "testdata/cases.jsonl"), Options{Workers: 3})
	if err != nil || len(results) != len(expected) {
		t.Fatalf("got %d results and %v, want %d", len(results), err, len(expected))
	}
	for _, r := range results {
		want := expected[r.ID].Objective
		if r.Objective != want || (want == "") != (r.Status == Failed) || !strings.Contains(r.Error, errorsSay[r.ID]) {
			t.Errorf("%s: got %s %q, want %s %q", r.ID, r.Objective, r.Error, want, errorsSay[r.ID])
		}
	}
}

func TestFaultsNameTheirPlaceAndCause(t *testing.T) {
	inFolder(t, "ring.dat", "2\n0 1 1 0\n0 2 2 0\n", "named.csv", ",x,y\nx,0,1\ny,1,0\n", "pairs.csv", "x,x\ny,z\n")
	const named = `"a":"named.csv","b":"named.csv"`
	for job, want := range map[string]string{
		`{"metod":"lp"}`:                                      `stdin:1: unknown key "metod"; the nearest is "method"`,
		`{}`:                                                  "has no problem",
		`[7]`:                                                 "a job is an object",
		`{"a":[[1]]}`:                                         `both "a" and "b"`,
		`{"v":2,"new":1}`:                                     "version 2",
		`{"kind":"tsp"}`:                                      "the kinds are",
		`{"file":"ring.dat",` + four + `}`:                    "more than one of",
		`{"file":"rign.dat"}`:                                 "stdin:1: rign.dat: ",
		`{"file":"ring"}`:                                     "the nearest is ring.dat",
		`{"file":"named.csv"}`:                                "neither a QAPLIB instance",
		`{"generate":"mesh-100"}`:                             "is a graph",
		`{"generate":"tai50a","kind":"match"}`:                `a match job has no key "generate"`,
		`{` + four + `,"padding":"naive"}`:                    `belongs to the kind "match"`,
		`{` + four + `,"time":"soon"}`:                        `time: "soon" is not a time`,
		`{` + four + `,"time":-1}`:                            "is not a time",
		`{` + four + `,"runs":0}`:                             "runs: ",
		`{` + four + `,"seed":1.5}`:                           "not a whole number",
		`{` + four + `,"params":{"p":2}}`:                     "p is 2",
		`{` + four + `,"params":{"tenur":2}}`:                 `the nearest is "tenure"`,
		`{` + four + `,"fixed":[0,1]}`:                        "fixed: pair 0: expected two entries",
		`{` + four + `,"fixed":[[0,0.5]]}`:                    "neither an index nor a label of b",
		`{` + four + `,"linear":[[1]]}`:                       "linear: it is 1 by 1, expected 4 by 4",
		`{"a":[[1,2]],"b":[[1]]}`:                             "a: the matrix is 1 by 2",
		`{"a":[[[1]],[[1]]],"b":[[1]]}`:                       "a has 2 layers but b has 1",
		`{` + named + `,"fixed":[["x","z"]]}`:                 `fixed: b has no label "z"`,
		`{` + named + `,"fixed":"pairs.csv"}`:                 `pairs.csv:2: b has no label "z"`,
		`{"generate":"tai-a-like-19000"}`:                     "GiB of memory, and the limit is 1.0 GiB",
		`{"kind":"bandwidth","a":[[1]],"b":1}`:                `no key "b"`,
		`{` + four + `,"seed":18446744073709551615,"runs":2}`: "the largest seed",
	} {
		results := solveList(t, job, Options{Memory: 1 << 30})
		if len(results) != 1 || results[0].Status != Failed || !strings.Contains(results[0].Error, want) {
			t.Errorf("%s: got %+v, want %q", job, results[0], want)
		}
	}
}

func TestBadJobsLeaveTheOthers(t *testing.T) {
	list := "{" + four + "}\n" + `{"id":"cut","a":[[0,` + "\n" + `{"file":"absent.dat","runs":3}` + "\n{" + four + `,"runs":2,"seed":7}` + "\n"
	var got []string
	for _, r := range solveList(t, list, Options{Workers: 1}) {
		got = append(got, fmt.Sprint(r.ID, " ", r.Status, " ", r.Seed))
	}
	if want := []string{"0 ok 1", "cut error 1", "absent error 1", "3 ok 7", "3 ok 8"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestKeysOverrideDefaults(t *testing.T) {
	inFolder(t, "lists/list.jsonl", `{"file":"..\\data/Ring.DAT","method":"LP","seed":"1e3","time":null,"params":{"gamma":0.5}}`+"\n{"+four+"}",
		"data/Ring.DAT", "2\n0 1 1 0\n0 2 2 0\n")
	var defaults Job
	for _, flag := range [][]string{{"method", "lp-basic"}, {"seed", "5"}, {"params", "p=0.5", "gamma=0.7"}} {
		if err := defaults.Set(flag[0], flag[1:]...); err != nil {
			t.Fatal(err)
		}
	}
	results, _ := collect(t.Context(), Read(defaults, nil, "lists/list.jsonl"), Options{Workers: 1})
	for k, want := range []string{"Ring lp 1000 map[lp.gamma:0.5 lp.p:0.5] ", "1 lp-basic 5 map[lp.gamma:0.7 lp.p:0.5] "} {
		r := results[k]
		if got := fmt.Sprintln(r.ID, r.Method, r.Seed, r.Params, r.Error); got != want+"\n" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEveryParameterIsReachable(t *testing.T) {
	settings := reflect.TypeFor[permopt.Settings]()
	count := 0
	for _, group := range []string{"Lp", "Tabu", "Anneal"} {
		field, _ := settings.FieldByName(group)
		for parameter := range field.Type.Fields() {
			if parameter.IsExported() && parameter.Type.Kind() != reflect.Func {
				count++
			}
		}
	}
	if names := parameters.Names(); len(names) != count {
		t.Errorf("the settings have %d parameters, but jobs reach only %v", count, names)
	}
}

func TestHistoryAndRounds(t *testing.T) {
	r := solveOne(t, `{"generate":"sko-like-16","method":"lp","history":true,"rounds":true}`)
	objective, _ := r.Objective.Float64()
	if len(r.History) == 0 || r.History[len(r.History)-1].Objective != objective {
		t.Errorf("the history %v does not end at %v", r.History, objective)
	}
	if len(r.Rounds) < 2 || r.Rounds[0].Nonzeros < 16 || r.Rounds[0].Epsilon <= 0 || *r.Rounds[len(r.Rounds)-1].Best < objective {
		t.Errorf("rounds: %+v", r.Rounds)
	}
	if r := solveOne(t, `{"generate":"sko-like-16","method":"lp"}`); r.History != nil || r.Rounds != nil {
		t.Error("a trace was recorded that no one asked for")
	}
}

func TestGap(t *testing.T) {
	for job, want := range map[string]string{
		`{` + four + `,"best_known":87}`:                        "100",
		`{` + four + `,"best_known":816,"maximize":true}`:       "50",
		`{` + four + `,"best_known":0}`:                         "null",
		`{"generate":"tai50a","method":"2opt","maximize":true}`: "null",
	} {
		if got, _ := json.Marshal(solveOne(t, job).Gap); string(got) != want {
			t.Errorf("%s: the gap is %s, want %s", job, got, want)
		}
	}
}

func TestSchemaListsEveryKey(t *testing.T) {
	var jobKeys, resultKeys []string
	for name := range keysByName() {
		jobKeys = append(jobKeys, name)
	}
	for field := range reflect.TypeFor[Result]().Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "-" {
			resultKeys = append(resultKeys, name)
		}
	}
	manual, err := os.ReadFile("../docs/jobs.md")
	if err != nil {
		t.Fatal(err)
	}
	for path, keys := range map[string][]string{"../schemas/job.schema.json": jobKeys, "../schemas/result.schema.json": resultKeys} {
		var schema struct{ Properties map[string]any }
		data, err := os.ReadFile(path)
		if err != nil || json.Unmarshal(data, &schema) != nil || len(schema.Properties) != len(keys) {
			t.Errorf("%s has %d keys, want %d (%v)", path, len(schema.Properties), len(keys), err)
		}
		for _, key := range keys {
			if schema.Properties[key] == nil || !strings.Contains(string(manual), "`"+key+"`") {
				t.Errorf("%s or docs/jobs.md lacks %q", path, key)
			}
		}
	}
}

func TestSchemaGivesEachKindItsKeys(t *testing.T) {
	var schema struct {
		AllOf []struct {
			Then struct{ PatternProperties map[string]bool }
		}
	}
	data, err := os.ReadFile("../schemas/job.schema.json")
	if err != nil || json.Unmarshal(data, &schema) != nil || len(schema.AllOf) != len(kinds) {
		t.Fatalf("the schema has rules for %d of %d kinds (%v)", len(schema.AllOf), len(kinds), err)
	}
	for i, k := range kinds { // in the same order
		allowed := regexp.MustCompile(strings.Join(slices.Collect(maps.Keys(schema.AllOf[i].Then.PatternProperties)), "|"))
		for name, meanings := range keysByName() {
			if has := meanings[k.name] != nil; has != allowed.MatchString(name) {
				t.Errorf("%s has the key %s: %v, but the schema disagrees", k.name, name, has)
			}
		}
	}
}

// FuzzJob takes any text as a list. Jobs that name files are decoded and not run.
func FuzzJob(f *testing.F) {
	data, err := os.ReadFile("testdata/cases.jsonl")
	if err != nil {
		f.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		f.Add(line)
	}
	f.Add(`{"a":[[[1]],[[2]]],"b":[[[1]],[[true]]],"fixed":{"0":0},"start":["0"],"params":["p=0.5"],"time":"1 s","target":1e30}`)
	f.Fuzz(func(t *testing.T, list string) {
		jobs := func(yield func(*Job) bool) {
			for job := range Read(Job{}, strings.NewReader(list), "-") {
				job.runs, job.outputs, job.settings.TimeLimit = 1, nil, 1
				if len(job.Files()) == 1 && !yield(job) {
					return
				}
			}
		}
		results, _ := collect(t.Context(), jobs, Options{Workers: 1, Memory: 8 << 20})
		for _, r := range results {
			if _, err := json.Marshal(r); err != nil || strings.Contains(r.Error, "internal error") {
				t.Errorf("%v %s", err, r.Error)
			}
		}
	})
}
