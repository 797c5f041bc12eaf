package batch

import (
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/picture"
	"github.com/permopt/permopt/internal/system/replace"
)

// The files that a job can write besides its result, as indices of outputKinds.
const (
	solutionFile = iota
	orderFile
	matrixFile
	pictureFile
	outputCount
)

var outputKinds = [outputCount]struct {
	key   string
	kind  Kind
	write func(w io.Writer, path string, in *Instance, r *Result) error
}{
	solutionFile: {"write_solution", QAP, func(w io.Writer, _ string, _ *Instance, r *Result) error {
		return format.WriteSolution(w, r.Permutation, r.Objective.String())
	}},
	orderFile: {"write_order", Bandwidth, func(w io.Writer, _ string, in *Instance, r *Result) error {
		return format.WriteOrder(w, r.Order, in.items.Labels)
	}},
	matrixFile: {"write_matrix", Bandwidth, func(w io.Writer, _ string, in *Instance, r *Result) error {
		return format.WriteMatrixMarket(w, in.a[0].Reordered(r.Permutation))
	}},
	pictureFile: {"write_picture", Bandwidth, func(w io.Writer, path string, in *Instance, r *Result) error {
		encoding, err := picture.EncodingOf(path)
		if err != nil {
			return err
		}
		return picture.Write(w, encoding, in.a[0], r.Permutation, in.job.dropZeros)
	}},
}

func setOutput(output int) setter {
	return func(j *Job, v *jsonlist.Value) error {
		path, err := asPath(v)
		if err == nil && output == pictureFile {
			_, err = picture.EncodingOf(path)
		}
		j.outputs[output] = j.resolve(path)
		return err
	}
}

// outputPaths holds the path of each file that one run writes, or "".
type outputPaths [outputCount]string

func (j *Job) outputPaths(seed uint64) (paths outputPaths) {
	for output, path := range j.outputs {
		if path != "" && outputKinds[output].kind == j.rules().kind {
			paths[output] = strings.NewReplacer("{id}", inert.FileName(j.ID()), "{seed}", strconv.FormatUint(seed, 10)).Replace(path)
		}
	}
	return paths
}

// outputs keeps the jobs of a batch from writing over each other's files, or over older ones.
type outputs struct {
	overwrite bool
	claimed   sync.Map
}

// claim is called for finished runs too, since their files are as precious as new ones.
func (o *outputs) claim(paths *outputPaths) error {
	for output, path := range paths {
		if path == "" {
			continue
		}
		if _, taken := o.claimed.LoadOrStore(filepath.Clean(path), true); taken {
			return fmt.Errorf("%s: another job or run writes %s too; put {id} and {seed} in the path", outputKinds[output].key, path)
		}
	}
	return nil
}

// check finds most faults before the search has been paid for.
func (o *outputs) check(paths *outputPaths) error {
	for output, path := range paths {
		if path == "" {
			continue
		}
		if err := replace.Check(path, o.overwrite); err != nil {
			return fmt.Errorf("%s: %w", outputKinds[output].key, err)
		}
	}
	return nil
}

func (o *outputs) write(paths *outputPaths, in *Instance, r *Result) error {
	for output, path := range paths {
		if path == "" {
			continue
		}
		if err := replace.File(path, o.overwrite, func(w io.Writer) error { return outputKinds[output].write(w, path, in, r) }); err != nil {
			return fmt.Errorf("%s: %w", outputKinds[output].key, err)
		}
		r.Files = append(r.Files, path)
	}
	return nil
}
