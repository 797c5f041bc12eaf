//go:build purego || !(amd64 || arm64)

package asm

// The kernels for each instruction set, which are nil in builds without them.
var (
	AVX2   *Set
	AVX512 *Set
	NEON   *Set
)
