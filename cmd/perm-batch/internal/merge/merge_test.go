package merge

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/batch/results"
)

func TestMergeKeepsTheBestOfEachRun(t *testing.T) {
	var content strings.Builder
	for _, r := range [][3]string{
		{"a", "error", ""}, {"a", "converged", "10"}, {"a", "converged", "10"}, {"b", "error", ""},
		{"b", "interrupted", "12"}, {"b", "interrupted", "11"}, {"b", "interrupted", "13"}, {"c", "error", ""},
	} {
		if r[1] == "error" {
			fmt.Fprintf(&content, `{"v":1,"status":"error","key":%q}`+"\n", r[0])
		} else {
			fmt.Fprintf(&content, `{"v":1,"status":"ok","key":%q,"stop":%q,"objective":%s}`+"\n", r[0], r[1], r[2])
		}
	}
	var got []string
	warnings := 0
	_, err := Files([]string{"-"}, strings.NewReader(content.String()+`{"v":1,"id":"to`), func(error) { warnings++ }, func(r *results.Record) error {
		got = append(got, r.Key+r.Objective.String())
		return nil
	})
	if want := []string{"a10", "b11", "c"}; err != nil || !slices.Equal(got, want) || warnings != 1 {
		t.Errorf("got %v with %d warnings and %v, want %v and one warning", got, warnings, err, want)
	}
}
