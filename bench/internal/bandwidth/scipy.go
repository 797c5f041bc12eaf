package bandwidth

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/internal/data/format"
)

// server answers each path on its input with SciPy's order, so that Python starts only once.
const server = `
import json, sys
sys.path.insert(0, sys.argv[1])
from scipy_peers import rcm
for path in sys.stdin:
    _, position, seconds = rcm(path.rstrip("\n"))
    print(json.dumps({"permutation": position.tolist(), "seconds": seconds}), flush=True)
`

// scipy is a Python process that runs scipy.sparse.csgraph.reverse_cuthill_mckee.
type scipy struct {
	command *exec.Cmd
	paths   io.WriteCloser
	answers *json.Decoder
	folder  string
}

func startSciPy(python, peers string) (*scipy, error) {
	s := &scipy{command: exec.Command(python, "-B", "-c", server, peers)}
	s.command.Stderr = os.Stderr
	var err error
	if s.paths, err = s.command.StdinPipe(); err != nil {
		return nil, err
	}
	answers, err := s.command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	s.answers = json.NewDecoder(answers)
	if s.folder, err = os.MkdirTemp("", "bandwidth"); err != nil {
		return nil, err
	}
	if err := s.command.Start(); err != nil {
		return nil, errors.Join(err, os.Remove(s.folder))
	}
	return s, nil
}

func (s *scipy) order(p bandwidth.Problem) (permutation []int, seconds float64, err error) {
	file, err := os.Create(filepath.Join(s.folder, "pattern.mtx"))
	if err != nil {
		return nil, 0, err
	}
	m := format.Matrix{Rows: p.N, Cols: p.N, Sparse: true, Field: format.Pattern, Row: p.Row, Col: p.Col}
	if err := errors.Join(format.WriteMatrixMarket(file, &m), file.Close()); err != nil {
		return nil, 0, err
	}
	fmt.Fprintln(s.paths, file.Name())
	var answer struct {
		Permutation []int
		Seconds     float64
	}
	if err := s.answers.Decode(&answer); err != nil {
		return nil, 0, fmt.Errorf("no answer from SciPy (see -python): %w", err)
	}
	return answer.Permutation, answer.Seconds, nil
}

func (s *scipy) close() error {
	return errors.Join(s.paths.Close(), s.command.Wait(), os.RemoveAll(s.folder))
}
