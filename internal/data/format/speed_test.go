package format

import (
	"bytes"
	"fmt"
	"strconv"
	"testing"

	"github.com/permopt/permopt/internal/base/text"
)

// BenchmarkGraphs reads a million vertices and three million edges, whose ends lie far apart.
func BenchmarkGraphs(b *testing.B) {
	const n = 1_000_000
	steps := []int{1009, 104_729, 350_377}
	for _, f := range []struct{ name, head, vertex, middle, edge, tail string }{
		{name: "g.mtx", head: banner + "coordinate pattern general\n1000000 1000000 3000000\n", edge: "%d %d\n"},
		{name: "numbers.el", edge: "%d %d\n"},
		{name: "names.el", edge: "v%d v%d\n"},
		{name: "g.graph", head: "1000000 3000000\n"},
		{name: "g.col", head: "p edge 1000000 3000000\n", edge: "e %d %d\n"},
		{name: "g.konect", head: "% sym unweighted\n", edge: "%d %d\n"},
		{name: "g.net", head: "*Vertices 1000000\n", vertex: "%d \"v%[1]d\"\n", middle: "*Edges\n", edge: "%d %d\n"},
		{name: "g.gml", head: "graph [\n", vertex: "node [ id %d ]\n", edge: "edge [ source %d target %d ]\n", tail: "]"},
		{name: "g.graphml", head: "<graphml><graph>\n", vertex: "<node id='n%d'/>\n", edge: "<edge source='n%d' target='n%d'/>\n", tail: "</graph></graphml>"},
	} {
		b.Run(f.name, func(b *testing.B) {
			file := bytes.NewBufferString(f.head)
			for v := 0; v < n && f.vertex != ""; v++ {
				fmt.Fprintf(file, f.vertex, v+1)
			}
			file.WriteString(f.middle)
			for v := range n {
				for _, step := range steps {
					if f.edge != "" {
						fmt.Fprintf(file, f.edge, v+1, (v+step)%n+1)
					} else {
						file.WriteString(strconv.Itoa((v+step)%n+1) + " " + strconv.Itoa((v+n-step)%n+1) + " ")
					}
				}
				if f.edge == "" {
					file.WriteByte('\n')
				}
			}
			path := writeFile(b, f.name, file.String()+f.tail)
			b.SetBytes(int64(file.Len()))
			for b.Loop() {
				if m, err := LoadMatrix(path, asGraph); err != nil || m.Rows != n || len(m.Row) != n*len(steps) {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkFrames reads the same from memory, as the Python package sends it.
func BenchmarkFrames(b *testing.B) {
	for _, size := range [][2]int{{12, 12}, {100, 100}, {1000, 1000}, {20_000, 10}} {
		m := &Matrix{Rows: size[0], Cols: size[1], Frame: &Frame{Header: []string{""}, HasIndex: true}}
		for i := range m.Rows {
			m.Frame.Index = append(m.Frame.Index, fmt.Sprint("v", i))
		}
		for k := range m.Rows * m.Cols {
			m.Values = append(m.Values, float64(k%997)/7)
		}
		m.Frame.Header = append(m.Frame.Header, m.Frame.Index[:m.Cols]...)
		b.Run(fmt.Sprint(size[0], "x", size[1]), func(b *testing.B) {
			for b.Loop() {
				if _, err := pick(m.Rows == m.Cols, ReadFrame, ReadFramePoints)(m, Options{Square: true}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkTables reads labelled squares and points, where finding the layout is a large part of the work.
func BenchmarkTables(b *testing.B) {
	for _, size := range [][2]int{{12, 12}, {100, 100}, {1000, 1000}, {20_000, 10}} {
		var file bytes.Buffer
		for j := range size[1] {
			fmt.Fprint(&file, ",v", j)
		}
		for i := range size[0] {
			fmt.Fprint(&file, "\nv", i)
			for j := range size[1] {
				fmt.Fprint(&file, ",", float64((i*31+j*17)%997)/4)
			}
		}
		path, read := writeFile(b, "t.csv", file.String()), pick(size[0] == size[1], ReadMatrix, ReadPoints)
		b.Run(fmt.Sprint(size[0], "x", size[1]), func(b *testing.B) {
			for b.Loop() {
				if _, err := load(path, func(r *text.Reader) (*Matrix, error) { return read(r, Options{Square: true}) }); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
