//go:build !purego

package asm

// AVX2, AVX512 and NEON hold the kernels for those instruction sets, and are nil in builds without them.
var AVX2, AVX512, NEON *Set = nil, nil, new(Set)
