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

// storedReleases are the folders of testdata/stored.
var storedReleases = []struct {
	folder string
	// answers and missing count the results of jobs.jsonl, and keys are the job keys that the release added.
	answers, missing int
	keys             string
}{
	{"first", 20, 2, "a b best_known directed drop_zeros effort file fixed forbidden generate history id iterations kernel kind linear " +
		"matrix_format maximize method padding params rounds runs seed similarity start target time v " +
		"write_matrix write_order write_picture write_solution"},
	{"second", 23, 0, "bound columns criterion distances exclude include k metric minimize points score sheet space truth " +
		"write_chosen write_pairs"},
}

// eachStoredBatch calls check with the arguments of a batch that a release ran, and the stem of its results.
func eachStoredBatch(t *testing.T, check func(t *testing.T, args []string, stem string)) {
	t.Helper()
	for _, release := range storedReleases {
		t.Run(release.folder, func(t *testing.T) {
			inCopyOf(t, "testdata/stored/"+release.folder)
			for line := range strings.Lines(read(t, "commands.txt")) {
				words := strings.Fields(line)
				check(t, words[1:], "results/"+words[0])
			}
		})
	}
}

func TestStoredResultsOpenWhole(t *testing.T) {
	eachStoredBatch(t, func(t *testing.T, _ []string, stem string) {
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

func TestStoredBatchesResume(t *testing.T) {
	eachStoredBatch(t, func(t *testing.T, args []string, stem string) {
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

func TestStoredAnswersStillHold(t *testing.T) {
	for _, release := range storedReleases {
		t.Run(release.folder, func(t *testing.T) {
			inCopyOf(t, "testdata/stored/"+release.folder)
			for _, path := range []string{"results/keys.jsonl", "results/keys.csv"} {
				if out, message, status := call("eval", "jobs.jsonl", path); status != 0 || strings.Count(out, "\n") != release.answers {
					t.Errorf("eval of %s: %s%s", path, out, message)
				}
				_, message, _ := call("merge", path, "--list", "jobs.jsonl")
				complete := !strings.Contains(message, "missing")
				if strings.Contains(message, "stale") || !strings.Contains(message, fmt.Sprint(release.missing, " missing")) && (!complete || release.missing > 0) {
					t.Errorf("merge of %s: %s", path, message)
				}
			}
		})
	}
}

func TestStoredListsHaveEveryReleasedKey(t *testing.T) {
	for _, release := range storedReleases {
		keys := map[string]any{}
		for _, job := range objects(t, read(t, "testdata/stored/"+release.folder+"/jobs.jsonl")) {
			maps.Copy(keys, job)
		}
		for _, key := range strings.Fields(release.keys) {
			if _, found := keys[key]; !found {
				t.Errorf("the list of the %s release lacks the key %s", release.folder, key)
			}
		}
	}
}

func TestManifestUsesALocalImage(t *testing.T) {
	if manifest := read(t, "../../deploy/kubernetes.yaml"); strings.Count(manifest, " imagePullPolicy: IfNotPresent") != strings.Count(manifest, " image: ") {
		t.Error("some container would pull an image that no registry has")
	}
}
