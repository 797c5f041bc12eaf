package main

import (
	"context"
	"os"
	"regexp"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/generate"
)

// peakMemory returns the most memory that this process has held, where Linux says so. It belongs to a suite
// only if that runs alone.
func peakMemory() string {
	status, _ := os.ReadFile("/proc/self/status")
	if found := regexp.MustCompile(`VmHWM:\s*(\d+ kB)`).FindSubmatch(status); found != nil {
		return string(found[1])
	}
	return "unknown"
}

func (b *bench) limits() error {
	generated, err := generate.Parse("tai-a-like-2000")
	if err != nil {
		return err
	}
	var problem permopt.Problem
	var solver permopt.Solver
	problem.A, problem.B = generated.QAP()
	b.row("method|limit|late by|objective")
	for _, method := range []permopt.Method{permopt.Auto, permopt.Lp, permopt.RoTS, permopt.Anneal} {
		limits := []time.Duration{200 * time.Millisecond, 500 * time.Millisecond, time.Second, 3 * time.Second}
		if method == permopt.Auto {
			limits = append(limits, 10*time.Second, 30*time.Second)
		}
		for _, limit := range limits {
			start := time.Now()
			result, err := solver.Solve(context.Background(), problem, permopt.Settings{Method: method, TimeLimit: limit})
			if err != nil {
				return err
			}
			b.row("%s|%v|%v|%v", method, limit, (time.Since(start) - limit).Round(time.Millisecond), result.Objective)
		}
	}
	b.row("peak memory: %s", peakMemory())
	return nil
}
