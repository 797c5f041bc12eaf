//go:build !linux

package throughput

import "github.com/permopt/permopt/bench/internal/harness"

// Suites lists none, because the measurements read Linux's accounts of a process.
func Suites() []harness.Suite { return nil }
