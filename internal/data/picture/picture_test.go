package picture

import (
	"bytes"
	"encoding/xml"
	"image/color"
	"image/png"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/data/format"
)

// drawn pictures one entry at (3, 0) that moves to (1, 0), and a stored zero.
func drawn(t *testing.T, name string, dropZeros bool) *bytes.Buffer {
	t.Helper()
	encoding, err := EncodingOf(name)
	if err != nil {
		t.Fatal(err)
	}
	m := &format.Matrix{Rows: 4, Cols: 4, Sparse: true, Row: []int32{3, 2}, Col: []int32{0, 2}, Values: []float64{5, 0}}
	var file bytes.Buffer
	if err := Write(&file, encoding, m, []int{0, 3, 2, 1}, dropZeros); err != nil {
		t.Fatal(err)
	}
	return &file
}

func TestPNG(t *testing.T) {
	img, err := png.Decode(drawn(t, "p.PNG", false))
	if err != nil {
		t.Fatal(err)
	}
	const cell = panelSide / 4
	for left, want := range map[int][]int{margin: {3, 10, 12}, 2*margin + panelSide: {1, 4, 10}} {
		var got []int
		for k := range 16 {
			if color.RGBAModel.Convert(img.At(left+k%4*cell+cell/2, panelTop+k/4*cell+cell/2)) == ink {
				got = append(got, k)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("cells %v are filled, expected %v", got, want)
		}
	}
}

func TestSVG(t *testing.T) {
	var svg struct {
		Captions []string `xml:"text"`
		Paths    []struct {
			D string `xml:"d,attr"`
		} `xml:"path"`
	}
	if err := xml.NewDecoder(drawn(t, "p.svg", true)).Decode(&svg); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(svg.Captions, []string{"Before: bandwidth 3 (n = 4)", "After: bandwidth 1 (n = 4)"}) ||
		svg.Paths[len(svg.Paths)-1].D != "M688 60H816V188H688zM560 188H688V316H560z" {
		t.Errorf("got %+v", svg)
	}
}

func TestOtherExtensionsAreRefused(t *testing.T) {
	if _, err := EncodingOf("p.jpg"); err == nil {
		t.Error("no error")
	}
}
