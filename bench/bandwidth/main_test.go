package main

import (
	"strings"
	"testing"
)

func TestTable(t *testing.T) {
	var out, messages strings.Builder
	args := []string{"-data=", "-methods=rcm,auto", "-time=1m", "-early", "-only=^band-80-15$", "random", "large"}
	if err := run(args, &out, &messages); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"| planted | rcm | s | auto | s |", "| band-80-15 | 80 |", "planted or better on 1 of 1"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
	if !strings.Contains(messages.String(), "large: skipped") {
		t.Errorf("a suite without its data said %q", &messages)
	}
}

func TestWrongUsage(t *testing.T) {
	for args, want := range map[string]string{
		"-methods=rcm":                  "name a suite",
		"hb":                            "unknown suite",
		"-methods=gps mesh":             "unknown method",
		"-methods=ircm+,bi-lp mesh":     "must precede",
		"-methods=rcm -only=zzz random": "no instance",
	} {
		var out strings.Builder
		if err := run(strings.Fields(args), &out, &out); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", args, err, want)
		}
	}
}
