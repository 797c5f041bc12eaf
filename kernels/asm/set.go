// Package asm holds the assembly.
package asm

// Set is the kernels of one instruction set.
type Set struct{}

// The sets.
var AVX2, AVX512, NEON *Set
