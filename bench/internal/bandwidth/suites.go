// Package bandwidth measures the bandwidth methods beside SciPy's reverse Cuthill-McKee, and prints Markdown tables.
// Every instance is relabelled at random, and every answer is checked against the relabelled entries.
package bandwidth

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/bench/internal/harness"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/generate"
)

// suite is a list of instances, and the time that auto gets for each.
type suite struct {
	limit time.Duration
	// reference says what the instances' reference values are, if they have any.
	reference string
	list      func(data string) ([]instance, error)
}

// instance is a row of a table: the mean over one or more files or generated graphs.
type instance struct {
	name      string
	sources   []string
	reference int
}

// Suites lists the measurements. graphs, random and paper49 are the three tables of Jiang, Liu and Wen.
func Suites() []harness.Suite {
	stored, tables := []string{"bandwidth"}, []string{"paper"}
	mesh := func(string) ([]instance, error) {
		return []instance{{name: "mesh-1000000", sources: []string{"mesh-1000000"}}}, nil
	}
	return []harness.Suite{
		{
			Name: "bandwidth-hb113", About: "the standard Harwell-Boeing set", Data: stored,
			Run: suite{800 * time.Millisecond, "best known", listed("bandwidth/hb113/best.csv", "best_known", ".mtx")}.run,
		},
		{
			Name: "bandwidth-paper49", About: "the paper's 49 matrices", Data: stored,
			Run: suite{time.Second, "paper's best", listed("bandwidth/paper49/best.csv", "paper_best", ".mtx")}.run,
		},
		{
			Name: "bandwidth-graphs", About: "the paper's Hamming, Johnson and Kneser graphs", Data: tables,
			Run: suite{10 * time.Second, "paper's best", listed("paper/bandwidth-graphs.csv", "best", "")}.run,
		},
		{Name: "bandwidth-random", About: "the paper's random band matrices", Run: suite{time.Second, "planted", randomBands}.run},
		{Name: "bandwidth-large", About: "five matrices of up to 32,212 rows", Data: stored, Run: suite{8 * time.Second, "", large}.run},
		{Name: "bandwidth-mesh", About: "a mesh of a million vertices", Run: suite{30 * time.Second, "", mesh}.run},
	}
}

// options are the flags, with this package's defaults.
type options struct{ harness.Options }

func (s suite) run(flags *harness.Options) error {
	o := options{*flags}
	o.Time, o.Workers = cmp.Or(o.Time, s.limit), cmp.Or(o.Workers, 1)
	if o.Methods == nil {
		o.Methods = []string{scipyColumn, string(bandwidth.RCM), string(bandwidth.Auto)}
	}
	if err := checkColumns(o.Methods); err != nil {
		return err
	}
	return o.table(o.Out, s)
}

// listed reads a table of names and reference values. With an extension the names are files beside the table,
// and without one they are generated.
func listed(table, column, extension string) func(string) ([]instance, error) {
	return func(data string) (list []instance, err error) {
		path := filepath.Join(data, table)
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if len(rows) == 0 || !slices.Contains(rows[0], column) {
			return nil, fmt.Errorf("%s: no column %s", path, column)
		}
		for _, row := range rows[1:] {
			in := instance{name: row[0], sources: row[:1]}
			if extension != "" {
				in.sources = []string{filepath.Join(filepath.Dir(path), row[0]+extension)}
			}
			if in.reference, err = strconv.Atoi(row[slices.Index(rows[0], column)]); err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			list = append(list, in)
		}
		return list, nil
	}
}

// randomBands lists the paper's sizes and bandwidths, with ten matrices for each.
func randomBands(string) (list []instance, err error) {
	for _, n := range []int{80, 100, 200, 300} {
		for tenths := 2; tenths <= 5; tenths++ {
			in := instance{reference: n*tenths/10 - 1}
			in.name = fmt.Sprintf("band-%d-%d", n, in.reference)
			for seed := 1; seed <= 10; seed++ {
				in.sources = append(in.sources, fmt.Sprintf("%s-s%d", in.name, seed))
			}
			list = append(list, in)
		}
	}
	return list, nil
}

func large(data string) (list []instance, err error) {
	paths, err := filepath.Glob(filepath.Join(data, "bandwidth", "large", "*.mtx"))
	for _, path := range paths {
		list = append(list, instance{name: strings.TrimSuffix(filepath.Base(path), ".mtx"), sources: []string{path}})
	}
	return list, err
}

// load reads or generates a pattern, and relabels it at random.
func load(source string, seed uint64) (bandwidth.Problem, error) {
	var m *format.Matrix
	if filepath.Ext(source) == ".mtx" {
		var err error
		if m, err = format.LoadMatrix(source, format.Options{Square: true}); err != nil {
			return bandwidth.Problem{}, err
		}
	} else {
		in, err := generate.Parse(source)
		if err != nil {
			return bandwidth.Problem{}, err
		}
		m = in.Graph()
	}
	label := make([]int32, m.Rows)
	for v := range label {
		label[v] = int32(v)
	}
	rng := random.New(seed, uint64(m.Rows))
	random.Shuffle(&rng, label)
	// The order of the entries would give the old labels away too.
	for k := range m.Row {
		other := rng.IntN(k + 1)
		i, j := label[m.Row[k]], label[m.Col[k]]
		m.Row[k], m.Col[k] = m.Row[other], m.Col[other]
		m.Row[other], m.Col[other] = i, j
	}
	return bandwidth.Problem{N: m.Rows, Row: m.Row, Col: m.Col}, nil
}
