package batch

import (
	"context"
	"fmt"
	"strings"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/internal/base/params"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
)

// Kind is the problem that a job poses.
type Kind string

// The kinds.
const (
	QAP       Kind = "qap"
	Match     Kind = "match"
	Bandwidth Kind = "bandwidth"
)

// rules is everything that differs between the kinds.
type rules struct {
	kind Kind
	// extensions mark the instances in a folder, and read reads one: a, or a and b.
	extensions []string
	read       func(*text.Reader, *Job) ([]*format.Matrix, error)
	// graphs says that a narrow table of numbers is an edge list.
	graphs    bool
	linearKey string

	// check looks at the job's sources and settings.
	check func(*Job) error
	// memory estimates bytes, and work nanoseconds.
	memory func(size, *permopt.Settings) int64
	work   func(size, *permopt.Settings) float64
	// solve fills in the answer, and returns its objective.
	solve     func(context.Context, *workspace, *Instance, permopt.Settings, *Result) (permopt.Value, error)
	objective func(*Instance, []int) (permopt.Value, error)
}

// workspace is the memory that one worker keeps from job to job.
type workspace struct {
	qap       permopt.Solver
	bandwidth bandwidth.Solver
}

var parameters = params.Of[permopt.Settings]()

func (j *Job) rules() *rules {
	switch j.kind {
	case Match:
		return &matchRules
	case Bandwidth:
		return &bandwidthRules
	}
	return &qapRules
}

func parseKind(name string) (Kind, error) {
	switch kind := Kind(strings.ToLower(name)); kind {
	case QAP, Match, Bandwidth:
		return kind, nil
	}
	return "", fmt.Errorf("the kinds are qap, match and bandwidth, not %s", text.Quote(name))
}
