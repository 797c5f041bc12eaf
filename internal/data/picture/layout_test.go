package picture

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"slices"
	"testing"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/space"
)

// chainOn lays a chain on the first locations of a space.
func chainOn(t *testing.T, spec string, items int) Layout {
	t.Helper()
	s, err := space.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	l := Layout{Title: "Chain", Space: s, Flows: graph.Edges{Vertices: items}}
	for item := range int32(items) {
		if l.Locations = append(l.Locations, int(item)); item > 0 {
			l.Flows.From, l.Flows.To = append(l.Flows.From, item-1), append(l.Flows.To, item)
		}
	}
	return l
}

func TestLayoutAsSVGHasItsLabelsAndFlows(t *testing.T) {
	l := chainOn(t, "grid:2x2", 3)
	l.ItemLabels, l.LocationLabels = []string{"R&D", "<script>", "Bürο"}, []string{"a", "b", "c", "spare"}
	var out bytes.Buffer
	if err := WriteLayout(&out, SVG, l); err != nil {
		t.Fatal(err)
	}
	var parsed struct {
		Texts []string `xml:"text"`
	}
	flows := bytes.Count(out.Bytes(), []byte("stroke-opacity"))
	if err := xml.Unmarshal(out.Bytes(), &parsed); err != nil || flows != 2 {
		t.Fatalf("%d flows (%v)", flows, err)
	}
	for _, label := range slices.Concat(l.ItemLabels, l.LocationLabels) {
		if !slices.Contains(parsed.Texts, label) {
			t.Errorf("%q is not among %q", label, parsed.Texts)
		}
	}
}

func TestEverySpaceGivesEachLocationAPointOfItsOwn(t *testing.T) {
	for _, spec := range []string{"line:1", "line:90", "grid:7x3", "torus:3x4x5x2", "tree:5x3x7:1,2,3"} {
		s := chainOn(t, spec, 1).Space
		points, where := make([]point, s.Size()), flatten(s)
		for k := range points {
			if points[k] = where(k); slices.Contains(points[:k], points[k]) {
				t.Errorf("%s: location %d hides another", spec, k)
			}
		}
		_, height := fit(points)
		if slices.ContainsFunc(points, func(p point) bool { return !(p.x > 0 && p.x < layoutSide+2*margin && p.y > layoutTop && p.y < height) }) {
			t.Errorf("%s leaves the page", spec)
		}
	}
}

func TestLayoutAsPNGShowsFlowsAtAnySize(t *testing.T) {
	for spec, items := range map[string]int{"line:2": 2, "grid:50x50": 2400, "grid:9000x9000": 30} {
		var out bytes.Buffer
		if err := WriteLayout(&out, PNG, chainOn(t, spec, items)); err != nil {
			t.Fatal(err)
		}
		drawn, err := png.Decode(&out)
		if err != nil {
			t.Fatal(err)
		}
		orange, blue := 0, 0
		for y := range drawn.Bounds().Dy() {
			for x := range drawn.Bounds().Dx() {
				if r, _, b, _ := drawn.At(x, y).RGBA(); r > b+0x4000 {
					orange++
				} else if b > r+0x1000 {
					blue++
				}
			}
		}
		if orange < items || blue < items {
			t.Errorf("%s: %d pixels of flows and %d of items", spec, orange, blue)
		}
	}
}
