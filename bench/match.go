package main

import (
	"context"
	"errors"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/generate"
	"github.com/permopt/permopt/match"
)

// outcome describes a matching of a pair.
type outcome struct{ objective, correct, seconds float64 }

func (o *outcome) add(other outcome, weight float64) {
	o.objective, o.correct, o.seconds = o.objective+weight*other.objective, o.correct+weight*other.correct, o.seconds+weight*other.seconds
}

func (p pair) judge(matching []int, seconds float64) (outcome, error) {
	problem := match.Problem{A: p.a, B: p.b}
	objective, err := problem.Objective(matching)
	judged := outcome{objective: objective.Float64(), seconds: seconds}
	for vertex, partner := range matching {
		if partner == p.truth[vertex] {
			judged.correct += 100 / float64(len(matching))
		}
	}
	return judged, err
}

func (p pair) solve(limit time.Duration, workers, seed int) (outcome, error) {
	settings := permopt.Settings{TimeLimit: limit, Workers: workers, Seed: uint64(seed)}
	result, err := match.Solve(context.Background(), match.Problem{A: p.a, B: p.b}, settings)
	if err != nil {
		return outcome{}, err
	}
	return p.judge(result.Permutation, result.Elapsed.Seconds())
}

func (b *bench) matchByFAQ(p pair) (outcome, error) {
	first, errFirst := b.writeGraph(p.a)
	second, errSecond := b.writeGraph(p.b)
	if err := errors.Join(errFirst, errSecond); err != nil {
		return outcome{}, err
	}
	answer, err := b.scipy("match", first, second)
	if err != nil {
		return outcome{}, err
	}
	return p.judge(answer.Permutation, answer.Seconds)
}

// match gives auto one core for as long as FAQ took. Two pairs also get 10 s of two cores.
func (b *bench) match() error {
	pairs, err := b.graphPairs()
	if err != nil {
		return err
	}
	b.row("pair|planted|FAQ: seconds|objective|correct|auto in that time: objective|correct|in 10 s of two cores: objective|of planted|correct")
	for _, original := range pairs {
		if !b.Only.MatchString(original.name) {
			continue
		}
		var planted, peer, equal, longer outcome
		featured, weight := original.name == "voles-100-90" || original.name == "yeast-0-15", 1/float64(b.seeds)
		for seed := 1; seed <= b.seeds; seed++ {
			p := original.relabelled(seed)
			truth, errTruth := p.judge(p.truth, 0)
			theirs, errTheirs := b.matchByFAQ(p)
			if err := errors.Join(errTruth, errTheirs); err != nil {
				return err
			}
			ours, err := p.solve(time.Duration(theirs.seconds*float64(time.Second)), 1, seed)
			planted = truth
			peer.add(theirs, weight)
			equal.add(ours, weight)
			if featured && err == nil {
				ours, err = p.solve(10*time.Second, 2, seed)
				longer.add(ours, weight)
			}
			if err != nil {
				return err
			}
		}
		cells := []any{original.name, planted.objective, peer.seconds, peer.objective, peer.correct, equal.objective, equal.correct}
		if layout := "%s|%.0f|%.2f|%.0f|%.1f%%|%.0f|%.1f%%|"; featured {
			b.row(layout+"%.0f|%.2f%%|%.1f%%", append(cells, longer.objective, 100*longer.objective/planted.objective, longer.correct)...)
		} else {
			b.row(layout+"||", cells...)
		}
	}
	return nil
}

// matchLarge runs auto at its default effort, on every core.
func (b *bench) matchLarge() error {
	const n = 5000
	p := pair{truth: generate.PlantedMatch(n, 1)}
	for name, g := range map[string]*match.Graph{"planted-a-5000-10": &p.a, "planted-b-5000-10": &p.b} {
		generated, err := generate.Parse(name)
		if err != nil {
			return err
		}
		*g = match.Graph{Vertices: n, Layers: make([][]match.Edge, 1)}
		for e := range generated.Graph().Stored() {
			g.Layers[0] = append(g.Layers[0], match.Edge{From: e.Row, To: e.Col, Weight: 1})
		}
	}
	ours, errOurs := p.solve(0, 0, 1)
	memory := peakMemory()
	planted, errPlanted := p.judge(p.truth, 0)
	if err := errors.Join(errOurs, errPlanted); err != nil {
		return err
	}
	b.row("planted: objective %.0f", planted.objective)
	b.row("auto: objective %.0f, %.1f%% correct, %.0f s, peak memory %s", ours.objective, ours.correct, ours.seconds, memory)
	b.flush()
	theirs, err := b.matchByFAQ(p)
	if err == nil {
		b.row("FAQ: objective %.0f, %.1f%% correct, %.0f s", theirs.objective, theirs.correct, theirs.seconds)
	}
	return err
}
