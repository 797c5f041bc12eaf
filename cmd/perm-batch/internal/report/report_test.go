package report

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/batch"
)

func summarise(t *testing.T, lines ...string) *Summary {
	t.Helper()
	s := new(Summary)
	for _, line := range lines {
		r := &batch.Result{Status: batch.OK, Kind: batch.QAP, N: 5, Iterations: 3000}
		if err := json.Unmarshal([]byte("{"+line+"}"), r); err != nil {
			t.Fatal(err)
		}
		if err := s.Add(r); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

var sample = []string{
	`"id":"x10","method":"lp","objective":100,"best_known":100,"seconds":2,"history":[{"seconds":0.5,"objective":110},{"seconds":1,"objective":100}]`,
	`"id":"x10","method":"lp","objective":104,"best_known":100,"seconds":4,"history":[{"seconds":0.25,"objective":104}]`,
	`"id":"x10","method":"rots","objective":101,"best_known":100,"seconds":3`,
	`"id":"x9","method":"lp","objective":50,"maximize":true,"seconds":1`,
	`"id":"x9","method":"rots","objective":40,"maximize":true,"seconds":1`,
	`"id":"bad","status":"error","error":"no such file"`,
}

func TestText(t *testing.T) {
	var out strings.Builder
	if err := summarise(t, sample...).WriteText(&out); err != nil {
		t.Fatal(err)
	}
	const want = `instance  method  n  best  best gap %  mean gap %  worst gap %  hits  seconds  steps/s
x9 *      lp      5    50       0.000       0.000        0.000   1/1     1.00    3.00k
x9 *      rots    5    40      20.000      20.000       20.000   0/1     1.00    3.00k
x10       lp      5   100       0.000       2.000        4.000   1/2     3.00    1.00k
x10       rots    5   101       1.000       1.000        1.000   0/1     3.00    1.00k

method  instances  best gap %  mean gap %  worst gap %  hits  seconds  steps/s  runs/s
lp              2       0.000       1.333        4.000   2/3     2.33    1.29k   0.429
rots            2       1.000      10.500       20.000   0/2     2.00    1.50k   0.500
`
	if got := out.String(); !strings.HasPrefix(got, want) || !strings.Contains(got, "1 job failed.\n  bad: no such file") {
		t.Errorf("got\n%s", got)
	}
}

func TestCurves(t *testing.T) {
	instances := summarise(t, sample...).sorted()
	targets, _ := timesToTarget(instances)
	for name, c := range map[string]struct{ got, want []point }{
		"mean gap":          {gapAgainstTime(instances).series["lp"].steps, xys(0.5, 7, 1, 2, 2, 2, 4, 2)},
		"time to 101":       {targets[0].series["lp"].steps, xys(1, 0, 1, 50, 3, 50)},
		"times the fastest": {profiles(instances)[0].series["rots"].steps, xys(1, 0, 3, 50, 3, 50)},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func xys(coordinates ...float64) (points []point) {
	for p := range slices.Chunk(coordinates, 2) {
		points = append(points, point{X: p[0], Y: p[1]})
	}
	return points
}

func TestPage(t *testing.T) {
	many := make([]string, 10_000)
	for k := range many {
		many[k] = fmt.Sprintf(`"id":"x","method":"lp","objective":%d,"seconds":%v`, 1000+k%97, math.Sqrt(float64(k)))
	}
	const hostile = `"id":"<script>x</script>\u001b","method":"</svg><img src=x>","objective":1`
	for name, c := range map[string]struct {
		lines []string
		plots int
	}{
		"sample":        {sample, 4},
		"hostile":       {[]string{hostile, hostile}, 2},
		"only failures": {sample[5:], 0},
		"best is zero":  {[]string{`"id":"z","objective":2,"best_known":0`}, 0},
		"record beaten": {[]string{`"id":"z","objective":-1e300,"best_known":-3,"seconds":1e300`}, 1},
		"many":          {many, 2},
	} {
		var out strings.Builder
		if err := summarise(t, c.lines...).WriteHTML(&out); err != nil {
			t.Fatal(err)
		}
		page := out.String()
		if plots := strings.Count(page, `<svg role="img" viewBox`); plots != c.plots || len(page) > 500_000 {
			t.Errorf("%s: %d plots in %d bytes, want %d", name, plots, len(page), c.plots)
		}
		for _, banned := range []string{"<script", "<img", "\x1b", "NaN", "Inf", "ZgotmplZ", "<?xml"} {
			if strings.Contains(page, banned) {
				t.Errorf("%s: the page holds %q", name, banned)
			}
		}
	}
}

func TestOnlyLikeResultsArePooled(t *testing.T) {
	for name, c := range map[string]struct {
		lines []string
		want  []string // instance, method and hits of each row
	}{
		"edited job": {
			[]string{`"id":"x","method":"m","objective":7,"problem":"aa"`, `"id":"x","method":"m","objective":70,"problem":"bb"`},
			[]string{"x (aa) *|m|1/1", "x (bb) *|m|1/1"},
		},
		"optima without digests": {
			[]string{`"id":"x","method":"m","objective":7,"stop":"optimal"`, `"id":"x","method":"m","objective":70,"stop":"optimal"`},
			[]string{"x *|m|1/1", "x (=70) *|m|1/1"},
		},
		"two budgets": {
			[]string{`"id":"x","method":"m","objective":7,"time":2`, `"id":"x","method":"m","objective":8,"effort":1`},
			[]string{"x *|m effort=1|0/1", "x *|m time=2s|1/1"},
		},
		"a budget for each instance": {
			[]string{`"id":"x","method":"m","objective":7,"time":2`, `"id":"y","method":"m","objective":8,"time":3`},
			[]string{"x *|m|1/1", "y *|m|1/1"},
		},
		"two releases": {
			[]string{`"id":"x","method":"m","objective":7,"version":"v2"`, `"id":"x","method":"m","objective":8,"version":"v3"`},
			[]string{"x *|m v2|1/1", "x *|m v3|0/1"},
		},
	} {
		instances, _ := summarise(t, c.lines...).tables()
		var got []string
		for _, row := range instances.Rows {
			got = append(got, row[0]+"|"+row[1]+"|"+row[slices.Index(instances.Header, "hits")])
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTightestBoundIsShown(t *testing.T) {
	instances, _ := summarise(t, `"id":"x","objective":110,"lower_bound":90`, `"id":"x","objective":120,"lower_bound":100`,
		`"id":"y","objective":75,"maximize":true,"upper_bound":100`, `"id":"y","objective":70,"maximize":true,"upper_bound":120`,
		`"id":"z","objective":3,"lower_bound":-1`).tables()
	var got []string
	for _, row := range instances.Rows {
		got = append(got, row[len(row)-2:]...)
	}
	if want := []string{"100", "10.000", "100", "25.000", "-1", "-"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
