//go:build !purego

package asm

// The kernels for each instruction set, which are nil in builds without them.
var (
	AVX2   = new(Set)
	AVX512 = new(Set)
	NEON   *Set
)
