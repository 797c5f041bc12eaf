package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/permopt/permopt/internal/testkit"
)

// TestMain puts the test binary on the PATH as perm-batch.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"perm-batch": main}) }

func TestScripts(t *testing.T) { testscript.Run(t, testscript.Params{Dir: "testdata/script"}) }

func call(args ...string) (stdout, stderr string, status int) {
	var out, messages strings.Builder
	status = run(args, strings.NewReader(""), &out, &messages)
	return out.String(), messages.String(), status
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

// inCopyOf changes to a copy of a folder.
func inCopyOf(t *testing.T, folder string) {
	t.Helper()
	scratch := t.TempDir()
	must(t, os.CopyFS(scratch, os.DirFS(folder)))
	t.Chdir(scratch)
}

func TestMistakesGetOneHelpfulLine(t *testing.T) {
	inCopyOf(t, "testdata/stored")
	for _, c := range []struct {
		args   string
		status int
		says   string
	}{
		{"slove three.dat --time 1s", 2, "did you mean solve?"},
		{"three.dat", 2, "perm-batch solve three.dat"},
		{"--vrsion", 2, "did you mean --version?"},
		{"solve jobs.jsonl --out jobs.jsonl --overwrite", 2, "is an input too"},
		{"solve three.dat --trace three.dat", 2, "--trace three.dat is an input too"},
		{"solve --a flow.csv --b flow.csv --cpuprofile ./flow.csv --overwrite", 2, "is an input too"},
		{"solve --a flow.csv --b flow.csv --out flow.csv --overwrite", 2, "is an input too"},
		{"solve jobs.jsonl --memprofile three.dat", 2, "three.dat already exists"},
		{"solve three.dat --out new --trace new", 2, "name the same file"},
		{"solve three.dat --write-solution three.dat --overwrite", 1, "is an input of the job"},
		{"report v1.jsonl --html v1.jsonl --overwrite", 2, "is an input too"},
		{"merge v1.jsonl --list jobs.jsonl --out jobs.jsonl --overwrite", 2, "is an input too"},
		{"merge v1.jsonl --drop-stale", 2, "needs --list"},
		{"merge shard-*.jsonl", 1, "shard-*.jsonl: no such file"},
		{"match edges.csv edges.csv --score sum", 2, "the scores are product, overlap and edit"},
		{"solve job.jsonl --out v1.jsonl --overwrite", 1, "the nearest is jobs.jsonl"},
		{"eval tree.dat v1.jsonl", 1, "the nearest is three.dat"},
		{"report flow.csv", 1, "these are not results"},
		{"frobnicate", 2, "the commands are solve, match"},
		{"solve", 2, "usage: perm-batch solve INPUT"},
		{"solve three.dat --metod lp", 2, "did you mean --method?"},
		{"solve three.dat -time 1s", 2, "did you mean --time?"},
		{"solve three.dat --zzzzzz", 2, "--help lists the flags"},
		{"solve three.dat --method rotz", 2, "the methods are auto, lp,"},
		{"solve three.dat --time soon", 2, "--time: "},
		{"solve three.dat --runs 0", 2, "--runs: "},
		{"solve three.dat --kernel sse", 2, "--kernel: "},
		{"solve three.dat --param p=7", 2, "--param: p is 7"},
		{"solve three.dat --format xml", 2, "table, jsonl or csv"},
		{"solve three.dat --workers -1", 2, "workers is -1"},
		{"solve three.dat --shard 2/2", 2, "count from 0"},
		{"solve three.dat --resume", 2, "needs --out"},
		{"solve three.dat --out v1.jsonl", 2, "--resume adds to it"},
		{"solve three.dat --best-known nope.csv", 2, "--best-known: nope.csv"},
		{"solve three.dat --a flow.csv --b flow.csv", 2, "already give a problem"},
		{"solve --a flow.csv", 2, "go together"},
		{"solve tree.dat", 1, "the nearest is three.dat"},
		{"solve sparse.mtx", 1, "the bandwidth command"},
		{"solve three.dat --memory 100", 1, "the limit is 100 bytes"},
		{"match edges.csv", 2, "usage: perm-batch match A B"},
		{"match edges.csv edges.csv --fixed u=x", 1, `b has no label "x"`},
		{"bandwidth sparse.mtx --method lp", 2, "auto, rcm"},
		{"bandwidth sparse.mtx --write-picture x.gif", 2, "--write-picture: "},
		{"bandwidth sparse.mtx --write-matrix sparse.mtx", 1, "already exists"},
		{"gen tai51a", 2, "tai"},
		{"gen tai50a --out three.dat", 2, "already exists"},
		{"eval three.dat", 2, "usage: "},
		{"report jobs.jsonl", 1, "jobs.jsonl:1: not a result"},
		{"merge v2.jsonl", 1, "the nearest is v1.jsonl"},
	} {
		_, message, status := call(strings.Fields(c.args)...)
		if status != c.status || !strings.Contains(message, c.says) || strings.Count(message, "\n") != 1 {
			t.Errorf("%s: status %d and %q, want %d and %q", c.args, status, message, c.status, c.says)
		}
	}
	if read(t, "three.dat") != read(t, "first/data/three.dat") {
		t.Error("a mistake changed an input")
	}
}

func TestStoredFilesStayReadable(t *testing.T) {
	inCopyOf(t, "testdata/stored")
	for _, name := range []string{"v1.jsonl", "v1.csv"} {
		if out, message, status := call("eval", "jobs.jsonl", name); status != 0 || strings.Count(out, "\n") != 7 {
			t.Errorf("eval of %s: %s%s", name, out, message)
		}
		if out, message, _ := call("report", name); !strings.Contains(out, "7 answers to 6 instances; 1 job failed") {
			t.Errorf("report of %s: %s%s", name, out, message)
		}
		before := read(t, name)
		_, message, _ := call("solve", "jobs.jsonl", "--resume", "--out", name)
		if !strings.Contains(message, "7 already done, 1 failed") || read(t, name) != before {
			t.Errorf("resuming %s changed it: %s", name, message)
		}
	}
}

func TestSchemas(t *testing.T) {
	compile := func(name string) func(string) error {
		schema, err := jsonschema.NewCompiler().Compile("../../schemas/" + name + ".schema.json")
		must(t, err)
		return func(record string) error {
			value, err := jsonschema.UnmarshalJSON(strings.NewReader(record))
			must(t, err)
			return schema.Validate(value)
		}
	}
	checkJob, checkResult := compile("job"), compile("result")
	each := func(records string, check func(string) error) {
		for decoder := json.NewDecoder(strings.NewReader(records)); decoder.More(); {
			var record json.RawMessage
			must(t, decoder.Decode(&record))
			if err := check(string(bytes.TrimSpace(record))); err != nil {
				t.Errorf("%s: %v", record, err)
			}
		}
	}
	for _, path := range []string{"../../examples/batch.jsonl", "../../examples/plant/job.json", "../../examples/keyboard/job.json", "testdata/stored/jobs.jsonl", "testdata/stored/first/jobs.jsonl"} {
		each(read(t, path), checkJob)
	}
	fresh, _, _ := call("solve", "testdata/stored/jobs.jsonl", "../../batch/testdata/cases.jsonl", "../../examples/plant/job.json")
	if lines := strings.Count(fresh, "\n"); lines != 8+28+1 {
		t.Errorf("%d results", lines)
	}
	bounded, _, _ := call("solve", "--a", "testdata/stored/first/data/real.npy", "--b", "testdata/stored/first/data/bays.csv", "--bound", "--param", "p=0.5")
	each(fresh+bounded+read(t, "testdata/stored/v1.jsonl")+read(t, "testdata/stored/first/results/keys.jsonl"), checkResult)

	for _, job := range []string{`{}`, `{"file":"x","metod":"lp"}`, `{"a":[[1]]}`, `{"file":"x","padding":"naive"}`, `{"kind":"match","file":"x"}`} {
		if checkJob(job) == nil {
			t.Errorf("the schema accepts the job %s", job)
		}
	}
	if checkResult(`{"v":1,"id":"x","kind":"qap","status":"ok"}`) == nil {
		t.Error("the schema accepts a result without an answer")
	}
}

func TestEvalReadsPublishedSolutions(t *testing.T) {
	qaplib, _ := filepath.Glob(testkit.Data(t, "qaplib", "*.sln"))
	hard, _ := filepath.Glob(testkit.Data(t, "hard", "*.sln"))
	var inverted, misstated []string
	for _, path := range append(qaplib, hard...) {
		name := strings.TrimSuffix(filepath.Base(path), ".sln")
		out, message, status := call("eval", strings.TrimSuffix(path, ".sln")+".dat", path)
		if strings.Contains(message, "inverse") && len(inverted) < 8 {
			inverted = append(inverted, name)
		}
		if status != 0 {
			misstated = append(misstated, name+" "+out)
		}
	}
	if got := strings.Join(inverted, " "); got != "esc128 kra30a kra30b ste36c tai60a tai80a tho150 tho30" {
		t.Errorf("read as inverses: %s", got)
	}
	if got := strings.Join(misstated, ""); got != "kra32 88700\n" {
		t.Errorf("refused: %s", got)
	}
}
