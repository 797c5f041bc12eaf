//go:build !unix

package kernels

import "testing"

// guarded returns plain memory where there is no mmap. Stray writes are still caught by sentinels.
func guarded(_ *testing.T, size int) []byte { return make([]byte, size) }
