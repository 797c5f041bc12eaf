package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/generate"
)

// instance is a QAP of the public data, or a generated one. That has a path only if a peer needs it, and no best-known value.
type instance struct {
	name, path string
	n          int
	bestKnown  float64
}

// gap is in percent. An instance whose optimum is zero has the absolute gap.
func (in instance) gap(objective float64) float64 {
	return 100 * (objective - in.bestKnown) / max(in.bestKnown, 1)
}

// record is a row of a CSV file, by column.
type record map[string]string

func (r record) number(column string) float64 {
	value, _ := strconv.ParseFloat(r[column], 64)
	return value
}

func (b *bench) records(parts ...string) ([]record, error) {
	file, err := os.Open(filepath.Join(b.Data, filepath.Join(parts...)))
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil || len(rows) == 0 {
		return nil, errors.Join(fmt.Errorf("%s is not a table", file.Name()), err)
	}
	records := make([]record, len(rows)-1)
	for i, row := range rows[1:] {
		records[i] = record{}
		for j, column := range rows[0] {
			records[i][column] = row[j]
		}
	}
	return records, nil
}

// instances lists those of a folder that pass keep and the flag -only.
func (b *bench) instances(folder string, keep func(instance) bool) (list []instance, err error) {
	records, err := b.records(folder, "best.csv")
	if err != nil {
		return nil, err
	}
	for _, r := range records {
		in := instance{r["name"], filepath.Join(b.Data, folder, r["name"]+".dat"), int(r.number("n")), r.number("best_known")}
		if keep(in) && b.Only.MatchString(in.name) {
			list = append(list, in)
		}
	}
	if len(list) == 0 {
		return nil, fmt.Errorf("no instance in %s matches", folder)
	}
	return list, nil
}

// generated lists those of the named instances that pass the flag -only.
func (b *bench) generated(names ...string) (list []instance, err error) {
	for _, name := range names {
		recipe, err := generate.Parse(name)
		if err != nil {
			return nil, err
		}
		if b.Only.MatchString(name) {
			list = append(list, instance{name: name, n: recipe.N})
		}
	}
	if len(list) == 0 {
		return nil, fmt.Errorf("none of %v matches", names)
	}
	return list, nil
}

// generatedFiles is generated for instances that rots.c reads too.
func (b *bench) generatedFiles(names ...string) ([]instance, error) {
	list, err := b.generated(names...)
	for i := range list {
		problem, errProblem := list[i].relabelled(0)
		path, errWrite := b.writeProblem(problem)
		list[i].path, err = path, errors.Join(err, errProblem, errWrite)
	}
	return list, err
}

var familyNames = []string{"tai-a", "tai-b", "sko"}

// families names a tai-a, a tai-b and a sko instance of each size.
func families(seed int, sizes ...int) (names []string) {
	for _, n := range sizes {
		for _, family := range familyNames {
			names = append(names, fmt.Sprintf("%s-like-%d-s%d", family, n, seed))
		}
	}
	return names
}

func (in instance) matrices() (a, b blas64.General, err error) {
	if in.path != "" {
		return format.LoadQAPLIB(in.path)
	}
	recipe, err := generate.Parse(in.name)
	if err != nil {
		return a, b, err
	}
	a, b = recipe.QAP()
	return a, b, nil
}

func isLarge(in instance) bool { return in.n >= 80 }

// inPaper keeps the 134 instances of the paper.
func inPaper(in instance) bool { return in.name != "esc16f" && in.name != "tai10b" }

func named(pattern string) func(instance) bool {
	names := regexp.MustCompile("^(" + pattern + ")$")
	return func(in instance) bool { return names.MatchString(in.name) }
}

// relabelled reads the instance, with its items and its locations in random orders.
func (in instance) relabelled(seed int) (permopt.Problem, error) {
	a, b, err := in.matrices()
	if err != nil {
		return permopt.Problem{}, err
	}
	random := rand.New(rand.NewPCG(uint64(seed), 77))
	return permopt.Problem{A: reordered(a, random.Perm(a.Rows)), B: reordered(b, random.Perm(b.Rows))}, nil
}

func reordered(m blas64.General, order []int) blas64.General {
	n := len(order)
	moved := blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	for i, row := range order {
		for j, column := range order {
			moved.Data[i*n+j] = m.Data[row*m.Stride+column]
		}
	}
	return moved
}

// writeProblem saves a problem for a peer.
func (b *bench) writeProblem(problem permopt.Problem) (path string, err error) {
	file, err := os.CreateTemp(b.Scratch, "*.dat")
	if err != nil {
		return "", err
	}
	return file.Name(), errors.Join(format.WriteQAPLIB(file, problem.A, problem.B), file.Close())
}
