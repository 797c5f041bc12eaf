package format

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A draft is a sheet that is being written in one of the many ways in which people keep the same data.
type draft struct {
	*rand.Rand
	header []string // or nil
	rows   [][]string
	// truth has each entry that is not 0, by the names of its row and column.
	truth map[[2]string]float64
}

func oneOf[T any](d *draft, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d *draft) chance(percent int) bool { return d.IntN(100) < percent }

func (d *draft) names(n int) []string {
	words := strings.Fields("Store Lathe Paint Pack Dock Weld Mill Oven Press Saw Drill Kiln Yard Office Lab Gate")
	style := d.IntN(6)
	names := make([]string, n)
	for k := range names {
		word := words[k%len(words)] + strings.Repeat("s", k/len(words))
		names[k] = []string{word, fmt.Sprint("v", k), strconv.Itoa(k + 1), strconv.Itoa(101 + 3*k), "Hall " + word, fmt.Sprint(1+k/3, ".", 1+k%3)}[style]
	}
	return names
}

func (d *draft) amount(isReal bool) float64 {
	return float64(1+d.IntN(900)) + pick(isReal, oneOf(d, 0.25, 0.5, 0.75), 0)
}

// insert adds a column in front of column at.
func (d *draft) insert(at int, name string, cell func(row int) string) {
	if d.header != nil {
		d.header = slices.Insert(d.header, at, name)
	}
	for i := range d.rows {
		d.rows[i] = slices.Insert(d.rows[i], at, cell(i))
	}
}

// addExtras adds ids, dates and remarks in front of, or behind, the columns that matter.
func (d *draft) addExtras(dates bool) {
	side := func() int { return oneOf(d, 0, len(d.rows[0])) }
	if d.chance(25) {
		d.insert(len(d.rows[0]), oneOf(d, "note", "Remarks", "status"), func(int) string { return oneOf(d, "checked", "new", "to do") })
	}
	if dates && d.chance(25) {
		layout := oneOf(d, "2024-03-%02d", "%02d/03/2024", "%02d.03.2024")
		d.insert(side(), oneOf(d, "date", "day", "when"), func(i int) string { return fmt.Sprintf(layout, 1+i/2%28) })
	}
	if d.chance(25) {
		first := oneOf(d, 0, 1, 5001)
		d.insert(0, oneOf(d, "", "id", "No.", "index"), func(i int) string { return strconv.Itoa(first + i) })
	}
}

func (d *draft) shuffleColumns() {
	d.Shuffle(len(d.header), func(a, b int) {
		for _, cells := range append(d.rows, d.header) {
			cells[a], cells[b] = cells[b], cells[a]
		}
	})
}

func (d *draft) shuffleRows() {
	d.Shuffle(len(d.rows), func(a, b int) { d.rows[a], d.rows[b] = d.rows[b], d.rows[a] })
}

func (d *draft) text() string {
	separator, quoteAll := oneOf(d, ",", ",", ";", "\t", " "), d.chance(15)
	rows := d.rows
	if slices.ContainsFunc(rows, func(cells []string) bool { return slices.Contains(cells, "") }) && separator == " " {
		separator = ","
	}
	var b strings.Builder
	if d.header != nil {
		rows = slices.Concat([][]string{d.header}, rows)
		if d.chance(20) {
			padding := pick(separator != " " && d.chance(50), strings.Repeat(separator, len(d.header)-1), "")
			b.WriteString(oneOf(d, "Survey of the plant", "Export 2024", "# made by a script") + padding + "\n" + oneOf(d, "", padding+"\n"))
		}
	}
	for _, cells := range rows {
		for c, cell := range cells {
			_, err := strconv.ParseFloat(cell, 64)
			if err == nil && separator == ";" && strings.HasSuffix(cell, "5") { // an amount, not a name such as 1.2
				cell = strings.Replace(cell, ".", ",", 1)
			} else if err != nil && quoteAll || separator == " " && (cell == "" || strings.Contains(cell, " ")) {
				cell = `"` + cell + `"`
			}
			b.WriteString(pick(c > 0, separator, "") + cell)
		}
		b.WriteString("\n")
	}
	return b.String()
}

// workbook writes the draft as a spreadsheet would, perhaps with a title, a margin and a sheet of notes.
func (d *draft) workbook() string {
	rows := d.rows
	if d.header != nil {
		rows = slices.Concat(oneOf(d, nil, nil, [][]string{{"Survey of the plant"}}, [][]string{{"Year", "2024"}, nil}), [][]string{d.header}, rows)
	}
	sheets := []string{named, sheetOf(rows, oneOf(d, 0, 0, 1, 3), oneOf(d, "", ".0"))}
	if d.chance(10) {
		sheets = append(sheets, `name="Notes"`, notesSheet)
	}
	return book(sheets...)
}

func draftEdges(d *draft) {
	n, isWeighted, isReal := oneOf(d, 5, 9, 30, 120), d.chance(70), d.chance(50)
	names := d.names(n)
	for k := range 2 * n {
		i := k % n
		pair := [2]string{names[i], names[(i+1+d.IntN(n-1))%n]}
		if d.truth[pair] == 0 {
			d.truth[pair] = pick(isWeighted, d.amount(isReal), 1)
			d.rows = append(d.rows, []string{pair[0], pair[1], fmt.Sprint(d.truth[pair])}[:pick(isWeighted, 3, 2)])
		}
	}
	if d.chance(70) {
		d.shuffleRows()
	}
	if d.chance(20) {
		return
	}
	ends := oneOf(d, "source,target", "From,To", "origin,destination", "bodyId_pre,bodyId_post", "node1,node2", "boss,aide", "V1,V2")
	d.header = append(strings.Split(ends, ","), oneOf(d, "weight", "count", "trips", "hours"))[:len(d.rows[0])]
	if isWeighted && d.chance(10) {
		d.rows = append(d.rows, []string{"Total", "", "9999"})
	}
	d.addExtras(true)
	// Only names can say which end is which.
	if ends != "boss,aide" && ends != "V1,V2" && d.chance(50) {
		d.shuffleColumns()
	}
}

func draftTable(d *draft) {
	n, isReal, zero := oneOf(d, 3, 4, 6, 12, 25), d.chance(40), oneOf(d, "0", "0", "", "-")
	names, order := d.names(n), upTo(n)
	if d.chance(30) {
		order = d.Perm(n)
	}
	d.header = []string{oneOf(d, "", "", "from/to", "Dept")}
	sums := make([]float64, n+1)
	for i, name := range names {
		d.header = append(d.header, names[order[i]])
		cells, sum := []string{name}, 0.0
		for c, j := range order {
			v := pick(i != j && (d.chance(70) || j == (i+1)%n), d.amount(isReal), 0)
			if v != 0 {
				d.truth[[2]string{name, names[j]}] = v
			}
			cells, sum, sums[c] = append(cells, pick(v == 0, zero, fmt.Sprint(v))), sum+v, sums[c]+v
		}
		d.rows, sums[n] = append(d.rows, append(cells, fmt.Sprint(sum))), sums[n]+sum
	}
	if d.chance(30) {
		d.shuffleRows()
	}
	if d.chance(20) {
		d.header = append(d.header, oneOf(d, "Total", "All"))
		d.rows = append(d.rows, append([]string{d.header[n+1]}, strings.Fields(strings.Trim(fmt.Sprint(sums), "[]"))...))
		return
	}
	for i := range d.rows {
		d.rows[i] = d.rows[i][:n+1]
	}
	d.addExtras(false)
}

func draftPoints(d *draft) {
	n, isReal := oneOf(d, 6, 20, 250), d.chance(70)
	axes := strings.Fields(oneOf(d, "x y", "x y z", "clay sand silt", "east north", "2019 2020 2021"))
	names := d.names(n)
	d.header = append([]string{oneOf(d, "name", "id", "sample", "")}, axes...)
	sums := make([]float64, len(axes))
	for _, name := range names {
		cells := []string{name}
		for c, axis := range axes {
			v := d.amount(isReal)
			d.truth[[2]string{name, axis}], sums[c] = v, sums[c]+v
			cells = append(cells, fmt.Sprint(v))
		}
		d.rows = append(d.rows, cells)
	}
	if _, err := strconv.ParseFloat(names[0], 64); err == nil {
		return
	}
	d.shuffleRows()
	if d.chance(20) {
		d.rows = append(d.rows, append([]string{"Total"}, strings.Fields(strings.Trim(fmt.Sprint(sums), "[]"))...))
	}
	d.addExtras(true)
	if axes[0] != "2019" && d.chance(40) {
		d.shuffleColumns()
	}
}

// entriesOf returns what a draft's truth would be for m.
func entriesOf(m *Matrix) map[[2]string]float64 {
	entries := map[[2]string]float64{}
	if m.RowLabels == nil || m.ColLabels == nil {
		return nil
	}
	for e := range m.All() {
		entries[[2]string{m.RowLabels[e.Row], m.ColLabels[e.Col]}] += e.Value
	}
	return entries
}

var drafts = []struct {
	name  string
	write func(*draft)
	o     Options
}{
	{"graph", draftEdges, Options{Graph: true}},
	{"list of flows", draftEdges, Options{Square: true}},
	{"table as a graph", draftTable, Options{Graph: true}},
	{"table of flows", draftTable, Options{Square: true}},
	{"points", draftPoints, Options{}},
}

// However known data is written, it reads back the same, or with a warning, or not at all. Most of it must simply read.
func TestNothingIsMisreadInSilence(t *testing.T) {
	t.Run("text", func(t *testing.T) { checkDrafts(t, (*draft).text, 300) })
	t.Run("workbook", func(t *testing.T) { checkDrafts(t, (*draft).workbook, 150) })
}

func checkDrafts(t *testing.T, save func(*draft) string, files int) {
	for k, kind := range drafts {
		right := 0
		for seed := range uint64(files) {
			d := &draft{Rand: rand.New(rand.NewPCG(seed, uint64(k))), truth: map[[2]string]float64{}}
			kind.write(d)
			m, err := pick(kind.name == "points", ReadPoints, ReadMatrix)(reader(t, "f", save(d)), kind.o)
			switch {
			case refused(t, err):
			case maps.Equal(entriesOf(m), d.truth):
				right++
			case len(m.Warnings) == 0:
				t.Errorf("%s %d is misread as %s:\n%q\n%.300s", kind.name, seed, m.Summary(), d.header, fmt.Sprint(d.rows))
			}
		}
		t.Logf("%s: %d of %d right", kind.name, right, files)
		if right < files*3/4 {
			t.Errorf("%s: only %d of %d files are read right", kind.name, right, files)
		}
	}
}
