package batch

import (
	"fmt"
	"os"

	"github.com/permopt/permopt/internal/base/cache"
	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/generate"
)

// files reads what jobs refer to, once for all the jobs that share it.
type files struct{ cache *cache.Cache }

func newFiles(budget int64) files { return files{cache.New(budget)} }

// readOnce returns the matrices that read finds at path. how tells the ways of reading one file apart.
func readOnce[K comparable](f files, path string, how K, read func(*text.Reader) ([]*format.Matrix, error)) ([]*format.Matrix, error) {
	type key struct {
		path string
		how  K
	}
	return cache.Get(f.cache, key{path, how}, func() ([]*format.Matrix, int64, error) {
		in, err := spell.Open(path)
		if err != nil {
			return nil, 0, err
		}
		defer in.Close() //nolint:errcheck // The file was only read.
		matrices, err := read(in)
		return matrices, bytesOf(matrices...), err
	})
}

// instance returns the matrices of the job's "file".
func (f files) instance(j *Job, options format.Options) ([]*format.Matrix, error) {
	type how struct {
		kind    Kind
		options format.Options
	}
	return readOnce(f, j.file, how{j.Kind(), options}, func(in *text.Reader) ([]*format.Matrix, error) {
		return j.kindOf().read(in, options)
	})
}

func (f files) matrix(s source, options format.Options) (*format.Matrix, error) {
	if s.isFrame() {
		return format.ReadFrame(s.matrix, options)
	}
	if s.matrix != nil {
		if (options.Square || options.Graph) && s.matrix.Rows != s.matrix.Cols {
			return nil, fmt.Errorf("the matrix is %d by %d; it must be square", s.matrix.Rows, s.matrix.Cols)
		}
		return s.matrix, nil
	}
	matrices, err := readOnce(f, s.path, options, func(in *text.Reader) ([]*format.Matrix, error) { return readMatrix(in, options) })
	if err != nil {
		return nil, err
	}
	return matrices[0], nil
}

func (f files) points(s source, options format.Options) (*format.Matrix, error) {
	if s.isFrame() {
		return format.ReadFramePoints(s.matrix, options)
	}
	if s.matrix != nil {
		return s.matrix, nil
	}
	type asPoints format.Options
	matrices, err := readOnce(f, s.path, asPoints(options), func(r *text.Reader) ([]*format.Matrix, error) {
		m, err := format.ReadPoints(r, options)
		return []*format.Matrix{m}, err
	})
	if err != nil {
		return nil, err
	}
	return matrices[0], nil
}

// isFrame reports whether s.matrix holds the cells of a table that has yet to be read.
func (s source) isFrame() bool { return s.matrix != nil && s.matrix.Frame != nil }

func readMatrix(in *text.Reader, options format.Options) ([]*format.Matrix, error) {
	m, err := format.ReadMatrix(in, options)
	if err != nil {
		return nil, err
	}
	return []*format.Matrix{m}, nil
}

func (f files) generated(g *generate.Instance) ([]*format.Matrix, error) {
	type key string
	return cache.Get(f.cache, key(g.Name), func() (matrices []*format.Matrix, _ int64, _ error) {
		if g.IsGraph() {
			matrices = append(matrices, g.Graph())
		} else {
			a, b := g.QAP()
			matrices = append(matrices, format.FromDense(a), format.FromDense(b))
		}
		return matrices, bytesOf(matrices...), nil
	})
}

func (f files) pairs(path string) ([]format.Pair, error) {
	type key string
	return cache.Get(f.cache, key(path), func() ([]format.Pair, int64, error) {
		pairs, err := format.LoadPairs(path)
		return pairs, 64 * int64(len(pairs)), err
	})
}

// header is what can be known of a file without reading it through.
type header struct {
	rows  int // 0 if the file does not say
	bytes int64
}

func (f files) header(path string) header {
	type key string
	h, _ := cache.Get(f.cache, key(path), func() (h header, _ int64, _ error) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() { // A look would use up a pipe.
			h.bytes = info.Size()
			if rows, ok := format.PeekSize(path); ok {
				h.rows = rows
			}
		}
		return h, 0, nil
	})
	return h
}

func bytesOf(matrices ...*format.Matrix) (bytes int64) {
	for _, m := range matrices {
		if m != nil {
			bytes += 8*int64(len(m.Row)+len(m.Values)+len(m.Imag)) + int64(len(m.Blank)) + 32*int64(len(m.Labels()))
		}
	}
	return bytes
}
