//go:build !arm64 || purego

package asm

// NEON is nil in builds without arm64 assembly.
var NEON *Set
