//go:build unix

package main

import (
	"os"
	"syscall"
)

// lastCallSignals say that the terminal has gone, or that the soft limit on CPU time has passed.
var lastCallSignals = []os.Signal{syscall.SIGHUP, syscall.SIGXCPU}
