package files

import (
	"io"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/qap"
)

// Instance is a quadratic assignment problem from a file.
type Instance struct {
	qap.Problem
	// Warnings are as in Reading.
	Warnings []string
}

// ReadQAPLIB reads an instance in QAPLIB's format: n, and the matrices A and B.
func ReadQAPLIB(path string) (*Instance, error) { return fromPath(path, readInstance) }

// DecodeQAPLIB is ReadQAPLIB for a stream, which errors call name.
func DecodeQAPLIB(name string, src io.Reader) (*Instance, error) {
	return fromStream(name, src, readInstance)
}

func readInstance(r *text.Reader) (*Instance, error) {
	a, b, err := format.ReadQAPLIB(r)
	if err != nil {
		return nil, err
	}
	return &Instance{Problem: qap.Problem{A: a, B: b}, Warnings: r.Warnings()}, nil
}

// Solution is the content of a QAPLIB .sln file.
type Solution struct {
	// Permutation counts from 0, and is as the file lists it. Some published
	// files list the inverse; the stated objective tells.
	Permutation []int
	// Objective is spelt as in the file, or is "" if that states none.
	Objective string
}

// ReadSolution reads a solution in QAPLIB's format, to an instance of size n.
func ReadSolution(path string, n int) (*Solution, error) {
	s, err := format.LoadSolution(path, n)
	if err != nil {
		return nil, err
	}
	return &Solution{Permutation: s.Permutation, Objective: s.Objective}, nil
}
