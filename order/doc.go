// Package order puts the rows of a table, or the vertices of a graph, in a line: to bring out the blocks of a heat map,
// to rank, or to prepare a sparse factorisation. A [Criterion] says what makes an order good.
//
// The default method, [Auto], is an anytime search. On a graph or on points its memory is linear in the input. No
// method returns an order that is worse than the input's own.
package order
