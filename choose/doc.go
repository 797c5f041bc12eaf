// Package choose picks K of n items so that the pairs among them are worth the most, or the least:
//
//	sum of a[i][j] over the chosen i < j, plus the sum of linear[i] over the chosen i
//
// With a graph that is its densest subgraph. The criterion [Spread] takes the least pair in place of the sum, and so
// picks items that all differ. [Minimize] takes any smooth function.
//
// The method [Lp] is the last model of Jiang, Liu and Wen: it minimises f(x) + sigma*||x + epsilon||_p^p over
// 0 <= x <= 1 with a sum of K by projected gradients, and raises sigma until x is binary. The default, [Auto], adds
// restarts and a tabu search over swaps, and enumerates small problems.
package choose
