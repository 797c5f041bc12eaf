package progress

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/qap"
)

func TestBarMakesWayForResults(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		bar := Start(&screen)
		bar.SetTotal(4)
		bar.Step("x", 1)
		time.Sleep(redraw * 3 / 2)
		fmt.Fprintln(bar.Above(&screen), "a result")
		time.Sleep(redraw)
		bar.Stop()
		before, after, _ := strings.Cut(screen.String(), "\r\x1b[Ka result\n")
		if !strings.Contains(before, "(1/4)") || !strings.Contains(after, "(1/4)") || !strings.HasSuffix(after, "\r\x1b[K") {
			t.Errorf("the screen shows %q", screen.String())
		}
	})
}

func TestBarFollowsOneSearch(t *testing.T) {
	bar := Start(nil)
	bar.SetTotal(1)
	bar.Show("x", 1, permopt.Progress{Objective: qap.Int(110), Bound: new(qap.Int(100)), Done: 0.25})
	bar.Show("x", 2, permopt.Progress{Objective: qap.Int(7)})
	bar.Show("x", 1, permopt.Progress{Objective: qap.Int(105)})
	if got, want := bar.news(), " best 105, at most 5.00% from optimal, proof 25% done"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if bar.Step("x", 1); bar.news() != "" {
		t.Errorf("a finished run still shows as %q", bar.news())
	}
	if got := clip("ab東京", 5); got != "ab東" {
		t.Errorf("clipped to %q", got)
	}
}
