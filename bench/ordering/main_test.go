package main

import (
	"strings"
	"testing"

	"github.com/permopt/permopt/internal/testkit"
)

func TestSmallInstancesReachTheirRecords(t *testing.T) {
	var out strings.Builder
	args := []string{"-data", testkit.Data(t), "-effort=0.2", "-only=gd95c|t70n11xx|SOM-b_1_", "arrangement", "lolib", "diversity"}
	if err := run(args, &out, &out); err != nil || strings.Count(out.String(), "as good or better on 1 of 1") != 3 {
		t.Errorf("%v\n%s", err, &out)
	}
}

func TestWrongUsage(t *testing.T) {
	for args, want := range map[string]string{"-seed=2": "name a suite", "lop": "unknown suite", "-only=zzz million": "no instance"} {
		var out strings.Builder
		if err := run(strings.Fields(args), &out, &out); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", args, err, want)
		}
	}
}
