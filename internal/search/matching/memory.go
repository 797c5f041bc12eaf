package matching

import "github.com/permopt/permopt/internal/engine"

// Memory estimates the bytes that [Search] takes, given the vertices of the larger graph, the edges of both,
// and the pairs that are similar or forbidden.
func Memory(vertices int, edges, pairs float64, layers int, directed, weighted bool, limits engine.Limits) float64 {
	// Bytes for the model and the best state, for each worker, for each open task, and for each entry of a window.
	const perVertex, perRow, perWorker, perTask, perEntry = 330, 16, 90, 28, 120
	n, workers := float64(vertices), float64(mostWorkers(limits))
	perEdge, relations := 8.0, float64(2*layers)
	if weighted {
		perEdge *= 3
	}
	if directed {
		perEdge, relations = 1.5*perEdge, 1.5*relations // each graph is transposed on the way
	}
	tasks := max(lookAhead, workers)
	window := min(n, widestWindow)
	if Dense(vertices, int(2*edges)/layers) {
		window = n
	}
	dense := workers * (perEntry + 16*relations) * window * window
	if solvable(n, 2*edges, pairs, 1) {
		dense += (60 + 16*relations + 36*workers) * n * n
	}
	if n <= largestConvex {
		const perConvexEntry = 12
		dense += perConvexEntry * n * (n + widestVector)
	}
	return perEdge*edges + n*(perVertex+perRow*relations+perWorker*workers+perTask*tasks) + dense
}
