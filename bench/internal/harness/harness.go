// Package harness holds what the benchmark's suites share: the flags, and where their public data comes from.
package harness

import (
	"io"
	"regexp"
	"time"
)

// Options are the benchmark's flags. Where one is zero, each suite has a default of its own.
type Options struct {
	Data, Python string
	Only         *regexp.Regexp

	Time          time.Duration
	Effort        float64
	Workers, Seed int
	Methods       []string
	Early         bool

	// Scratch is a temporary folder, which holds the sources of the peers.
	Scratch string
	Out     io.Writer
}

// Suite is a measurement that the command line can name.
type Suite struct {
	Name, About string
	// Data lists the folders of public data that it reads.
	Data []string
	Run  func(o *Options) error
}
