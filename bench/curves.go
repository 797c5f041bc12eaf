package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/permopt/permopt"
)

var curveLimits = []time.Duration{30 * time.Millisecond, 100 * time.Millisecond, 300 * time.Millisecond, time.Second, 3 * time.Second}

// curve is a solver's mean gap Y after X seconds.
type curve struct {
	Name   string
	Points []point

	runs [][]runs // by limit and instance
}

type point struct{ X, Y float64 }

// timedSolver makes one run on one core.
type timedSolver struct {
	name string
	run  func(in instance, limit time.Duration, seed int) (run, error)
}

func ourSolver(method permopt.Method) timedSolver {
	return timedSolver{"permopt " + string(method), func(in instance, limit time.Duration, seed int) (run, error) {
		return solve(in, permopt.Settings{Method: method, TimeLimit: limit, Workers: 1}, seed, never)
	}}
}

// measureCurves makes a separate run for each limit, since auto plans for the time that it has. The peer's curve is the last.
func (b *bench) measureCurves(list []instance, limits []time.Duration, peer rots) (curves []curve, err error) {
	solvers := []timedSolver{ourSolver(permopt.Auto), ourSolver(permopt.RoTS)}
	if peer != "" {
		solvers = append(solvers, timedSolver{"scalar C tabu search", peer.run})
	}
	for _, solver := range solvers {
		c := curve{Name: solver.name}
		for _, limit := range limits {
			found, err := b.each(list, b.parallel, func(in instance, seed int) (run, error) { return solver.run(in, limit, seed) })
			if err != nil {
				return nil, err
			}
			c.runs = append(c.runs, found)
		}
		curves = append(curves, c)
	}
	return curves, nil
}

// printCurves sets the curves' points, from the instances' best-known values.
func (b *bench) printCurves(list []instance, limits []time.Duration, curves []curve) {
	heading := fmt.Sprintf("mean gap %% on %d instances", len(list))
	for _, limit := range limits {
		heading += fmt.Sprintf("\t%v", limit)
	}
	b.row("%s", heading)
	for i := range curves {
		c, cells := &curves[i], ""
		for at, found := range c.runs {
			gap := 0.0
			for k, in := range list {
				gap += in.gap(found[k].objective()) / float64(len(list))
			}
			c.Points, cells = append(c.Points, point{limits[at].Seconds(), gap}), cells+fmt.Sprintf("\t%.3f", gap)
		}
		b.row("%s%s", c.Name, cells)
	}
	b.flush()
}

// generatedCurves measures the gaps from the best answer of any of its runs.
func (b *bench) generatedCurves() error {
	limits := curveLimits[:len(curveLimits)-1]
	list, err := b.generatedFiles(generatedSet...)
	if err != nil {
		return err
	}
	curves, err := b.measureCurves(list, limits, b.optionalRots())
	if err != nil {
		return err
	}
	for i := range list {
		list[i].bestKnown = curves[0].runs[0][i][0].objective
		for _, c := range curves {
			for _, found := range c.runs {
				for _, one := range found[i] {
					list[i].bestKnown = min(list[i].bestKnown, one.objective)
				}
			}
		}
	}
	b.printCurves(list, limits, curves)
	b.row("Gaps are from the best answer of any of these runs.")
	return b.draw("Mean gap on generated instances, one core", curves)
}

func (b *bench) qaplibCurves() error {
	list, errList := b.instances("qaplib", named("tai100a|sko100a|tho150|tai150b"))
	peer, errPeer := b.rots()
	if err := errors.Join(errList, errPeer); err != nil {
		return err
	}
	curves, err := b.measureCurves(list, curveLimits, peer)
	if err != nil {
		return err
	}
	b.printCurves(list, curveLimits, curves)
	longest := curves[len(curves)-1].runs[len(curveLimits)-1]
	if faq, err := b.each(list, 1, b.faq); err != nil {
		b.row("SciPy is left out: %v", err)
	} else {
		end := point{sum(faq, runs.seconds) / float64(len(faq)), meanGap(faq)}
		b.row("SciPy FAQ: %.3f%% in %.3f s", end.Y, end.X)
		curves = append(curves, curve{Name: "SciPy FAQ", Points: []point{end}})
	}
	if err := b.timesToTarget(list, longest); err != nil {
		return err
	}
	return b.draw("Mean gap on tai100a, sko100a, tho150 and tai150b, one core", curves)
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
	return run{objective: answer.Objective, gap: in.gap(answer.Objective), seconds: answer.Seconds}, err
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

// draw hands the curves to the module bench/draw, if -picture asks for them.
func (b *bench) draw(title string, curves []curve) error {
	if b.picture == "" {
		return nil
	}
	path, errPath := filepath.Abs(b.picture)
	chart, errChart := json.Marshal(map[string]any{"Title": title, "Curves": curves})
	if err := errors.Join(errPath, errChart); err != nil {
		return err
	}
	command := exec.Command("go", "run", "-C", filepath.Join("bench", "draw"), ".", path)
	command.Stdin = bytes.NewReader(chart)
	if messages, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("drawing, from the root of a clone: %w: %s", err, messages)
	}
	return nil
}
