package order

import (
	"fmt"
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/multilevel"
	"github.com/permopt/permopt/internal/search/ranking"
)

// A feedback problem of up to mostRanked rows is taken for a ranking: its groups are found, and its ties are broken.
const mostRanked = 1 << 17

// Breaking ties may take rankingWork at effort 1, or rankingShare of a time limit. It gets leastRankingWork in any case.
const rankingWork, rankingShare, leastRankingWork = 2e8, 0.04, 1e7

func (in *instance) isRanking() bool {
	return in.criterion == Feedback && in.N <= mostRanked && in.N > 1
}

// findGroups numbers the sets of rows that results link, the largest first, and warns if there are several.
func (c *call) findGroups(run *engine.Run, net *graph.Graph, meter *clock.Meter) {
	groups := multilevel.LargestFirst(net, meter)
	if len(groups) > 1 && !c.OneSided { // results that cancel link their rows too
		met, ok := c.Fold(false, func(out, back float64) float64 { return math.Abs(out) + math.Abs(back) }, meter)
		if !ok {
			return
		}
		groups = multilevel.LargestFirst(&met, meter)
	}
	if len(groups) < 2 {
		return
	}
	c.groups = make([]int, c.N)
	for k, group := range groups {
		for _, row := range group {
			c.groups[row] = k
		}
	}
	if c.Count > 0 {
		run.Warn(fmt.Sprintf("the rows fall into %d groups that never met, the largest with %d of the %d; "+
			"the order between groups is only a guess, and the result's groups gives each row's", len(groups), len(groups[0]), c.N))
	}
}

// tieWork is the work that breakTies gets.
func (c *call) tieWork(run *engine.Run) float64 {
	allowed := rankingWork * run.Effort()
	if run.Timed() {
		allowed = rankingShare * float64(run.Limits().Time)
	}
	return min(ranking.Work(c.Matrix), max(allowed, leastRankingWork))
}

// breakTies replaces the best order with one that is no worse and follows a rating.
func (c *call) breakTies(run *engine.Run, net *graph.Graph) {
	work := c.tieWork(run)
	// After a target or a short limit, the run's context has ended.
	meter := run.Preparation(run.Settled() || work <= leastRankingWork && c.N+c.Count <= smallMatrix)
	c.spare = append(c.spare[:0], c.best...)
	if !ranking.Follow(c.spare, c.Matrix, net, work, &meter) {
		return
	}
	if objective := c.cost(c.spare); !c.objective.Less(objective) {
		c.best, c.spare = c.spare, c.best
		c.objective = objective
		run.Offer(nil, c.bestCost())
	}
}

// runBeforeTies runs the method so that time is left for breakTies.
func (c *call) runBeforeTies(run *engine.Run) (engine.Stop, error) {
	share := 1.0
	if run.Timed() {
		share -= min(c.tieWork(run)/float64(run.TimeLeft()+1), 2*rankingShare)
	}
	return run.Phase("search", share, math.Inf(1), engine.MethodFunc(c.runMethod))
}
