package kernels

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// PERMOPT_KERNEL names the level that dispatch must choose. Emulated runs set it, so that they cannot
// pass by skipping the level they are there for.
func TestDispatch(t *testing.T) {
	levels := Supported()
	t.Logf("levels here: %v", levels)
	chosen, err := Auto.Resolve()
	if err != nil || chosen != levels[len(levels)-1] {
		t.Errorf("auto is %v (%v), want the last of %v", chosen, err, levels)
	}
	if want := os.Getenv("PERMOPT_KERNEL"); want != "" && chosen.String() != want {
		t.Errorf("auto is %v, want %s", chosen, want)
	}
	for level := Go; level <= AVX512+1; level++ {
		if _, err := level.Resolve(); (err == nil) != slices.Contains(levels, level) {
			t.Errorf("resolving %v among %v: %v", level, levels, err)
		}
	}
}

func TestParseLevel(t *testing.T) {
	if level, err := ParseLevel("AVX2"); level != AVX2 || err != nil {
		t.Errorf("AVX2 parses as %v, %v", level, err)
	}
	if _, err := ParseLevel("sse"); err == nil || !strings.Contains(err.Error(), "avx512") {
		t.Errorf("the error does not list the levels: %v", err)
	}
}
