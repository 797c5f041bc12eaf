//go:build !amd64 || purego

package asm

// AVX2 and AVX512 are nil in builds without amd64 assembly.
var AVX2, AVX512 *Set
