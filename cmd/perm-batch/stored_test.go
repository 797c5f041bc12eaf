package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// objects decodes JSON Lines without rounding a number.
func objects(t *testing.T, lines string) (all []map[string]any) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(lines))
	for decoder.UseNumber(); decoder.More(); {
		var object map[string]any
		must(t, decoder.Decode(&object))
		all = append(all, object)
	}
	return all
}

// comparableResults sorts results, and drops what differs between two runs of a batch.
func comparableResults(results []map[string]any) []map[string]any {
	for _, r := range results {
		delete(r, "seconds")
		history, _ := r["history"].([]any)
		for _, step := range history {
			delete(step.(map[string]any), "seconds")
		}
	}
	slices.SortFunc(results, func(a, b map[string]any) int { return strings.Compare(fmt.Sprint(a["key"]), fmt.Sprint(b["key"])) })
	return results
}

// eachStoredBatch calls check with the arguments of a batch that the first release ran, and the stem of its results.
func eachStoredBatch(t *testing.T, check func(args []string, stem string)) {
	t.Helper()
	inCopyOf(t, "testdata/stored/first")
	for line := range strings.Lines(read(t, "commands.txt")) {
		words := strings.Fields(line)
		check(words[1:], "results/"+words[0])
	}
}

func TestFirstReleaseResultsOpenWhole(t *testing.T) {
	eachStoredBatch(t, func(_ []string, stem string) {
		want := comparableResults(objects(t, read(t, stem+".jsonl")))
		call("merge", stem+".jsonl", "--out", "again.csv", "--overwrite")
		for _, path := range []string{stem + ".jsonl", stem + ".csv", "again.csv"} {
			out, message, _ := call("merge", path, "--format", "jsonl")
			if got := comparableResults(objects(t, out)); !reflect.DeepEqual(got, want) {
				t.Errorf("%s of %s came back as\n%v\nwant\n%v\n%s", path, stem, got, want, message)
			}
		}
	})
}

func TestFirstReleaseBatchesResume(t *testing.T) {
	eachStoredBatch(t, func(args []string, stem string) {
		for _, path := range []string{stem + ".jsonl", stem + ".csv"} {
			before := read(t, path)
			done := strings.Count(before, `"status":"ok"`) + strings.Count(before, ",ok,")
			must(t, os.RemoveAll("out"))
			_, message, _ := call(append(slices.Clip(args), "--resume", "--out", path)...)
			if !strings.Contains(message, ": 0 solved") || !strings.Contains(message, fmt.Sprintf(" %d already done", done)) {
				t.Errorf("%s has %d answers, but: %s", path, done, message)
			}
			for line := range strings.Lines(before) {
				if !strings.Contains(line, "error") && !strings.Contains(read(t, path), line) {
					t.Errorf("resuming %s lost %s", path, line)
				}
			}
		}
		for _, r := range objects(t, read(t, stem+".jsonl")) {
			files, _ := r["files"].([]any)
			for _, file := range files {
				if !exists(file.(string)) {
					t.Errorf("resuming %s did not write %s", stem, file)
				}
			}
		}
	})
}

func TestFirstReleaseAnswersStillHold(t *testing.T) {
	inCopyOf(t, "testdata/stored/first")
	for _, path := range []string{"results/keys.jsonl", "results/keys.csv"} {
		if out, message, status := call("eval", "jobs.jsonl", path); status != 0 || strings.Count(out, "\n") != 20 {
			t.Errorf("eval of %s: %s%s", path, out, message)
		}
		if _, message, _ := call("merge", path, "--list", "jobs.jsonl"); strings.Contains(message, "stale") || !strings.Contains(message, "2 missing") {
			t.Errorf("merge of %s: %s", path, message)
		}
	}
}

func TestStoredListHasEveryKeyOfTheFirstRelease(t *testing.T) {
	keys := map[string]any{}
	for _, job := range objects(t, read(t, "testdata/stored/first/jobs.jsonl")) {
		maps.Copy(keys, job)
	}
	const want = "a b best_known directed drop_zeros effort file fixed forbidden generate history id iterations kernel kind linear " +
		"matrix_format maximize method padding params rounds runs seed similarity start target time v " +
		"write_matrix write_order write_picture write_solution"
	if got := strings.Join(slices.Sorted(maps.Keys(keys)), " "); got != want {
		t.Errorf("the list has the keys %s", got)
	}
}

func TestManifestUsesALocalImage(t *testing.T) {
	if manifest := read(t, "../../deploy/kubernetes.yaml"); strings.Count(manifest, " imagePullPolicy: IfNotPresent") != strings.Count(manifest, " image: ") {
		t.Error("some container would pull an image that no registry has")
	}
}
