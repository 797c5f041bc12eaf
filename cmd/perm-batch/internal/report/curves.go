package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/objective"
	"github.com/permopt/permopt/qap"
)

// A chart has one series for each method.
type chart struct {
	title, caption string
	x, y           axis
	series         map[string]series
}

type point struct{ X, Y float64 }

// series is a step curve, and single points.
type series struct{ steps, points []point }

const (
	// instant is the least time that a logarithmic axis shows.
	instant = 1e-6
	// mostTargets bounds the time-to-target charts.
	mostTargets = 12
	// profileTolerance is the gap, in percent, at which the performance profile counts an instance as solved.
	profileTolerance = 1
)

var (
	timeAxis = axis{"time", duration}
	gapAxis  = axis{"gap %", nearZero}
)

// gapAgainstTime marks where each run ended, and follows the mean gap of the runs that have a history.
func gapAgainstTime(instances []*instance) chart {
	type change struct {
		seconds, gap float64
		starts       int
	}
	c := chart{title: "Gap against time", x: timeAxis, y: gapAxis, series: map[string]series{}}
	changes, followed := map[string][]change{}, map[string]int{}
	for _, in := range instances {
		for method, runs := range in.runs {
			s := c.series[method]
			for _, r := range runs {
				end := point{X: max(instant, r.seconds), Y: in.gap(r.objective)}
				if !math.IsInf(end.Y, 0) {
					s.points = append(s.points, end)
				}
				if len(r.history) == 0 || in.reference().Float64() == 0 {
					continue
				}
				followed[method]++
				last, starts := 0.0, 1
				for _, step := range r.history {
					gap := in.gap(qap.Float(step.Objective))
					changes[method] = append(changes[method], change{max(instant, step.Seconds), gap - last, starts})
					last, starts = gap, 0
				}
				changes[method] = append(changes[method], change{seconds: end.X})
			}
			c.series[method] = s
		}
	}
	for method, list := range changes {
		slices.SortStableFunc(list, func(a, b change) int { return cmp.Compare(a.seconds, b.seconds) })
		s, sum, started := c.series[method], 0.0, 0
		for _, next := range list {
			sum, started = sum+next.gap, started+next.starts
			if 10*started >= 9*followed[method] {
				s.steps = append(s.steps, point{X: next.seconds, Y: sum / float64(started)})
			}
		}
		c.series[method] = s
	}
	c.caption = "A dot is the end of a run. Solve with --history to see how the gaps fell."
	if len(changes) > 0 {
		c.caption = "A dot is the end of a run. A line is a method's mean gap, once nine in ten of its runs have an answer."
	}
	return c
}

// timeTo returns when the run first had an objective that reached accepts, or infinity.
func (r *run) timeTo(reached func(permopt.Value) bool) float64 {
	if !reached(r.objective) {
		return math.Inf(1)
	}
	for _, step := range r.history {
		if reached(qap.Float(step.Objective)) {
			return max(instant, step.Seconds)
		}
	}
	return max(instant, r.seconds)
}

// timesToTarget returns a chart for each of the largest instances that a method ran on repeatedly, and
// the number of such instances.
func timesToTarget(instances []*instance) (charts []chart, repeated int) {
	instances = slices.DeleteFunc(slices.Clone(instances), func(in *instance) bool {
		return !slices.ContainsFunc(in.methods(), func(method string) bool { return len(in.runs[method]) > 1 })
	})
	slices.SortStableFunc(instances, func(a, b *instance) int { return b.n - a.n })
	for _, in := range instances[:min(len(instances), mostTargets)] {
		target := in.target()
		c := chart{title: in.name, caption: "Target " + target.String(), x: timeAxis, y: axis{"% of runs", percentage}}
		if gap := in.gap(target); !math.IsInf(gap, 0) {
			c.caption += fmt.Sprintf(", a gap of %.3f%%", gap)
		}
		times := map[string][]float64{}
		for method, runs := range in.runs {
			for _, r := range runs {
				times[method] = append(times[method], r.timeTo(func(v permopt.Value) bool { return !objective.Better(target, v, in.maximize) }))
			}
		}
		c.series = distributions(times)
		charts = append(charts, c)
	}
	return charts, len(instances)
}

// target is the median of the final objectives, so that at least half of the runs reach it.
func (in *instance) target() permopt.Value {
	var ends []permopt.Value
	for _, runs := range in.runs {
		for _, r := range runs {
			ends = append(ends, r.objective)
		}
	}
	slices.SortFunc(ends, permopt.Value.Compare)
	if in.maximize {
		slices.Reverse(ends)
	}
	return ends[len(ends)/2]
}

// profiles compares the methods, each on the instances that it shares with another.
func profiles(instances []*instance) []chart {
	ratios, gaps := map[string][]float64{}, map[string][]float64{}
	for _, in := range instances {
		if len(in.runs) < 2 {
			continue
		}
		solved := func(v permopt.Value) bool { return objective.Gap(v, in.found, in.maximize) <= profileTolerance }
		medians := map[string]float64{}
		for method, runs := range in.runs {
			var times []float64
			var sum float64
			for _, r := range runs {
				times, sum = append(times, r.timeTo(solved)), sum+in.gap(r.objective)
			}
			slices.Sort(times)
			medians[method], gaps[method] = times[(len(times)-1)/2], append(gaps[method], sum/float64(len(runs)))
		}
		fastest := min(math.MaxFloat64, slices.Min(slices.Collect(maps.Values(medians))))
		for method, median := range medians {
			ratios[method] = append(ratios[method], median/fastest)
		}
	}
	if len(gaps) == 0 {
		return nil
	}
	share := axis{"% of instances", percentage}
	return []chart{{
		title: "Performance profile", x: axis{"time relative to the fastest method", logarithmic}, y: share, series: distributions(ratios),
		caption: fmt.Sprintf("How soon a method's median run comes within %d%% of the best answer here. Higher is better.", profileTolerance),
	}, {
		title: "Quality profile", x: gapAxis, y: share, series: distributions(gaps),
		caption: "The instances on which a method's mean gap is at most this. Higher is better.",
	}}
}

// distributions returns, for each method, the percentage of its samples that are at most x. Infinite
// samples count in the total alone. Every curve runs to the largest finite sample of any method.
func distributions(samples map[string][]float64) map[string]series {
	all := slices.DeleteFunc(slices.Concat(slices.Collect(maps.Values(samples))...), func(v float64) bool { return !isFinite(v) })
	if len(all) == 0 {
		return nil
	}
	first, last := slices.Min(all), slices.Max(all)
	curves := map[string]series{}
	for method, values := range samples {
		slices.Sort(values)
		steps := []point{{X: first}}
		for k, v := range values {
			if isFinite(v) {
				steps = append(steps, point{X: v, Y: 100 * float64(k+1) / float64(len(values))})
			}
		}
		end := point{X: last, Y: steps[len(steps)-1].Y}
		curves[method] = series{steps: append(steps, end), points: []point{end}}
	}
	return curves
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
