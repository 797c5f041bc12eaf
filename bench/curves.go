package main

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/permopt/permopt"
)

var curveLimits = []time.Duration{30 * time.Millisecond, 100 * time.Millisecond, 300 * time.Millisecond, time.Second, 3 * time.Second}

// curve is a solver's mean gap at each limit.
type curve struct {
	name   string
	points plotter.XYs
}

// curves makes a separate run for each limit, since auto plans for the time that it has.
func (b *bench) curves() error {
	list, errList := b.instances("qaplib", named(speedSet))
	peer, errPeer := b.rots()
	if err := errors.Join(errList, errPeer); err != nil {
		return err
	}
	ours := func(method permopt.Method) func(instance, time.Duration, int) (run, error) {
		return func(in instance, limit time.Duration, seed int) (run, error) {
			return solve(in, permopt.Settings{Method: method, TimeLimit: limit, Workers: 1}, seed, 0)
		}
	}
	var curves []curve
	var last []runs
	b.row("mean gap %% on %d instances|0.03 s|0.1 s|0.3 s|1 s|3 s", len(list))
	for _, solver := range []struct {
		name string
		run  func(instance, time.Duration, int) (run, error)
	}{{"permopt auto", ours(permopt.Auto)}, {"permopt rots", ours(permopt.RoTS)}, {"scalar C tabu search", peer.run}} {
		c, cells := curve{name: solver.name}, ""
		for _, limit := range curveLimits {
			var err error
			if last, err = b.each(list, b.parallel, func(in instance, seed int) (run, error) { return solver.run(in, limit, seed) }); err != nil {
				return err
			}
			c.points, cells = append(c.points, plotter.XY{X: limit.Seconds(), Y: meanGap(last)}), cells+fmt.Sprintf("\t%.3f", meanGap(last))
		}
		b.row("%s%s", c.name, cells)
		curves = append(curves, c)
	}
	b.flush()
	if faq, err := b.each(list, 1, b.faq); err != nil {
		b.row("SciPy is left out: %v", err)
	} else {
		point := plotter.XY{X: sum(faq, runs.seconds) / float64(len(faq)), Y: meanGap(faq)}
		b.row("SciPy FAQ: %.3f%% in %.3f s", point.Y, point.X)
		curves = append(curves, curve{"SciPy FAQ", plotter.XYs{point}})
	}
	if err := b.timesToTarget(list, last); err != nil || b.picture == "" {
		return err
	}
	return drawCurves(b.picture, curves)
}

func (b *bench) faq(in instance, seed int) (run, error) {
	problem, err := in.relabelled(seed)
	if err != nil {
		return run{}, err
	}
	path, err := b.writeProblem(problem)
	if err != nil {
		return run{}, err
	}
	answer, err := b.scipy("faq", path)
	return run{gap: in.gap(answer.Objective), seconds: answer.Seconds}, err
}

// timesToTarget takes as its target the mean gap of rots.c at the longest limit.
func (b *bench) timesToTarget(list []instance, peer []runs) error {
	limit := curveLimits[len(curveLimits)-1]
	b.row("\ninstance|gap %% of rots.c in %v|mean seconds for auto to reach it|runs that did", limit)
	for i, in := range list {
		found, err := b.each(list[i:i+1], b.parallel, func(in instance, seed int) (run, error) {
			return solve(in, permopt.Settings{TimeLimit: limit, Workers: 1}, seed, peer[i].gap())
		})
		if err != nil {
			return err
		}
		b.row("%s|%.3f|%.3f|%.0f%%", in.name, peer[i].gap(), found[0].seconds(), 100*found[0].within(peer[i].gap()))
	}
	return nil
}

func drawCurves(path string, curves []curve) error {
	p := plot.New()
	p.Title.Text = "Mean gap on tai100a, sko100a, tho150 and tai150b, one core"
	p.X.Label.Text, p.Y.Label.Text = "seconds", "% above the best-known value"
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(func(_, _ float64) (ticks []plot.Tick) {
		for _, limit := range curveLimits {
			ticks = append(ticks, plot.Tick{Value: limit.Seconds(), Label: fmt.Sprint(limit.Seconds())})
		}
		return ticks
	})
	p.Add(plotter.NewGrid())
	colours := []color.Color{color.RGBA{0, 114, 178, 255}, color.RGBA{86, 180, 233, 255}, color.RGBA{213, 94, 0, 255}, color.Black}
	for i, c := range curves {
		line, points, err := plotter.NewLinePoints(c.points)
		if err != nil {
			return err
		}
		line.Color, line.Width, points.Color, points.Shape = colours[i], vg.Points(2), colours[i], draw.CircleGlyph{}
		p.Add(line, points)
		p.Legend.Add(c.name, line, points)
	}
	p.Legend.YOffs, p.Legend.XOffs, p.Legend.Padding = -8, -12, 3
	p.Legend.Top, p.Y.Min, p.Y.Max = true, 0, math.Ceil(1.1*p.Y.Max)
	return p.Save(20*vg.Centimeter, 11*vg.Centimeter, path)
}
