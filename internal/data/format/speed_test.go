package format

import (
	"bytes"
	"fmt"
	"strconv"
	"testing"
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
