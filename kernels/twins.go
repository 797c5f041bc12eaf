package kernels

import "github.com/permopt/permopt/kernels/asm"

var twins asm.Set
