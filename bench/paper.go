package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/lp"
)

var gapLevels = []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 2, 3, 4, 5}

// levelRows holds the counts that Jiang, Liu and Wen published for those levels.
var levelRows = []struct {
	method    permopt.Method
	p         float64
	published string
}{
	{permopt.LagSA, 0, "14 21 29 41 42 44 48 51 53 57 61 80 91 95 99"},
	{permopt.LagSABB, 0, "26 39 50 56 58 62 65 68 73 78 80 96 105 111 116"},
	{permopt.LpBasic, 0.25, "22 37 46 57 58 59 62 68 71 74 75 90 102 105 109"},
	{permopt.LpBasic, 0.5, "24 37 50 56 59 60 64 70 76 77 77 89 107 111 113"},
	{permopt.LpBasic, 0.75, "27 44 52 65 67 69 73 74 80 82 84 98 108 114 115"},
}

func (b *bench) paper() error {
	list, err := b.instances("qaplib", inPaper)
	if err != nil {
		return err
	}
	for _, table := range []func([]instance) error{b.levelTable, b.variantTable, b.hybridTable} {
		if err := table(list); err != nil {
			return err
		}
		b.row("")
		b.flush()
	}
	return nil
}

func (b *bench) levelTable(list []instance) error {
	b.row("instances within a gap of|%s|seconds", strings.ReplaceAll(strings.Trim(fmt.Sprint(gapLevels), "[]"), " ", "\t"))
	for _, row := range levelRows {
		all, err := b.solveAll(list, permopt.Settings{Method: row.method, Lp: lp.Settings{P: row.p}})
		if err != nil {
			return err
		}
		name, counts := string(row.method), ""
		if row.p != 0 {
			name += fmt.Sprintf(", p = %v", row.p)
		}
		for _, level := range gapLevels {
			counts += fmt.Sprintf("%.0f\t", countWithin(all, level))
		}
		b.row("%s|%s%.1f", name, counts, sum(all, runs.seconds))
		b.row("  paper|%s|", strings.ReplaceAll(row.published, " ", "\t"))
	}
	return nil
}

// published returns the instances that a table of the paper has, with their rows.
func (b *bench) published(table string, list []instance) (kept []instance, rows []record, err error) {
	records, err := b.records("paper", table)
	for _, r := range records {
		if at := slices.IndexFunc(list, func(in instance) bool { return in.name == r["name"] }); at >= 0 {
			kept, rows = append(kept, list[at]), append(rows, r)
		}
	}
	return kept, rows, err
}

func total(rows []record, of func(record) float64) (sum float64) {
	for _, r := range rows {
		sum += of(r)
	}
	return sum
}

func columnSum(rows []record, column string) float64 {
	return total(rows, func(r record) float64 { return r.number(column) })
}

func (b *bench) variantTable(list []instance) error {
	list, rows, errTable := b.published("variants.csv", list)
	plain, errPlain := b.solveAll(list, permopt.Settings{Method: permopt.Lp})
	if err := errors.Join(errTable, errPlain); err != nil {
		return err
	}
	count := float64(len(list))
	b.row("%d instances|mean gap %%|best-known|better than lp|time over lp's|paper: mean gap %%|better|time", len(list))
	b.row("lp|%.3f|%.1f|||%.3f||", meanGap(plain), countWithin(plain, 0), columnSum(rows, "lp_gap")/count)
	for _, method := range []permopt.Method{permopt.LpNegProx, permopt.LpCP, permopt.LpCPNegProx} {
		all, err := b.solveAll(list, permopt.Settings{Method: method})
		if err != nil {
			return err
		}
		column, better, theirs := strings.ReplaceAll(string(method)[len("lp-"):], "-", "_"), 0.0, 0
		for i, r := range all {
			for seed, one := range r {
				if one.gap < plain[i][seed].gap {
					better += 1 / float64(len(r))
				}
			}
			if rows[i].number(column+"_gap") < rows[i].number("lp_gap") {
				theirs++
			}
		}
		b.row("%s|%.3f|%.1f|%.1f|%.1f|%.3f|%d|%.1f", method, meanGap(all), countWithin(all, 0), better,
			sum(all, runs.seconds)/sum(plain, runs.seconds),
			columnSum(rows, column+"_gap")/count, theirs, columnSum(rows, column+"_s")/columnSum(rows, "lp_s"))
	}
	return nil
}

// hybridTable gives tabu search the paper's budget: 1500n steps below n = 80, and 500n from there on.
func (b *bench) hybridTable(list []instance) error {
	b.row("instances|method|mean gap %%|best-known|seconds|paper: mean gap %%|seconds")
	for _, large := range []bool{false, true} {
		part, rows, err := b.published("lp.csv", slices.DeleteFunc(slices.Clone(list), func(in instance) bool { return isLarge(in) != large }))
		if err != nil {
			return err
		}
		columns := map[permopt.Method][2]string{permopt.Lp: {"lp_gap", "lp_s"}, permopt.RoTS: {"rots_mean_gap", "rots_s"}}
		for _, method := range []permopt.Method{permopt.Lp, permopt.RoTS, permopt.LpRoTS} {
			all, err := b.each(part, b.parallel, func(in instance, seed int) (run, error) {
				steps := int64(1500 * in.n)
				if large {
					steps /= 3
				}
				return solve(in, permopt.Settings{Method: method, Iterations: steps}, seed, 0)
			})
			if err != nil {
				return err
			}
			theirs := "\t"
			if column, ok := columns[method]; ok {
				theirs = fmt.Sprintf("%.3f\t%.0f", columnSum(rows, column[0])/float64(len(rows)), columnSum(rows, column[1]))
			}
			b.row("%d|%s|%.3f|%.1f|%.1f|%s", len(part), method, meanGap(all), countWithin(all, 0), sum(all, runs.seconds), theirs)
		}
	}
	return nil
}
