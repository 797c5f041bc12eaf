package asm_test

import (
	"fmt"

	"github.com/permopt/permopt/kernels"
)

// The assembly is reached through package kernels, which checks the CPU and the arguments.
func Example() {
	k := kernels.NewFloats[float32](kernels.Auto)
	fmt.Println(k.Dot([]float32{1, 2, 3}, []float32{4, 5, 6}))
	// Output: 32
}
