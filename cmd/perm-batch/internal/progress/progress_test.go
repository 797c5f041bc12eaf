package progress

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestBarMakesWayForResults(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		bar := Start(&screen)
		bar.SetTotal(4)
		bar.Step()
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
