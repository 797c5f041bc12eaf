// Package bandwidth reorders a sparse matrix, or numbers a graph, so that its entries lie close to the diagonal.
//
// It seeks the permutation p that minimises the bandwidth
//
//	max |p[i] - p[j]| over the entries (i, j)
//
// The default method, [Auto], is an anytime search whose memory is linear in the rows and entries. It proves
// a lower bound, and stops if it gets there. [BiLp] is the method of Jiang, Liu and Wen, which solves a sequence
// of dense quadratic assignment problems. Every method treats each connected component by itself.
package bandwidth
