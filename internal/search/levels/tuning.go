package levels

// The work of each step in ticks (see [clock.Meter]).
const (
	// renumberTicks is for a vertex or an arc of the input, which is unlikely to be in the cache.
	renumberTicks = 10
	// A breadth-first search takes vertexTicks for each vertex. An arc takes walkArcTicks if the search records
	// distances, and countArcTicks if it only counts.
	vertexTicks, walkArcTicks, countArcTicks = 20, 3, 2
)

// centreStride is a prime. Stepping by it spreads the centres of the bounds over the graph, in case the work runs out.
const centreStride = 2654435761
