package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// TestInputs runs each folder of testdata/inputs. Its case.json has the arguments, the right objectives, perhaps
// n or a label, and what else may happen: "refusal" is an error, and "warning" any answer that comes with one.
func TestInputs(t *testing.T) {
	folders, err := os.ReadDir("testdata/inputs")
	must(t, err)
	for _, folder := range folders {
		t.Run(folder.Name(), func(t *testing.T) {
			t.Chdir(filepath.Join("testdata/inputs", folder.Name()))
			var want struct {
				What, Label   string
				Arguments, Or []string
				Objective     []float64
				N             int
			}
			must(t, json.Unmarshal([]byte(read(t, "case.json")), &want))
			stdout, stderr, status := call(want.Arguments...)
			if status != 0 {
				if !slices.Contains(want.Or, "refusal") || status != exitFailed || stderr == "" {
					t.Errorf("%s: status %d: %s", want.What, status, stderr)
				}
				return
			}
			var got struct {
				Objective        float64
				N                int
				Labels, Warnings []string
			}
			must(t, json.Unmarshal([]byte(stdout), &got))
			right := slices.ContainsFunc(want.Objective, func(v float64) bool { return math.Abs(v-got.Objective) < 1e-9 }) &&
				(want.N == 0 || got.N == want.N) && (want.Label == "" || slices.Contains(got.Labels, want.Label))
			if !right && (!slices.Contains(want.Or, "warning") || len(got.Warnings) == 0) {
				t.Errorf("%s: got %s", want.What, stdout)
			}
		})
	}
}
