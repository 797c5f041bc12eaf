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

func TestHeatMapsShowTheValuesWhereTheOrderPutsThem(t *testing.T) {
	m := &format.Matrix{Rows: 4, Cols: 4, Values: []float64{
		99, 0, 0, 8,
		0, 0, -8, 0,
		0, 0, 0, 0,
		0, 0, 0, 0,
	}}
	heat := Heat{Matrix: m, Position: []int{0, 3, 2, 1}, Before: "Before", After: "After"}
	var out bytes.Buffer
	if err := heat.Write(&out, PNG); err != nil {
		t.Fatal(err)
	}
	drawn, err := png.Decode(&out)
	if err != nil {
		t.Fatal(err)
	}
	for cell, want := range map[[3]int]color.RGBA{
		{0, 0, 3}: ink, {0, 1, 2}: negativeInk, {0, 0, 0}: tint(0), {0, 3, 0}: tint(0),
		{1, 0, 1}: ink, {1, 3, 2}: negativeInk, {1, 0, 3}: tint(0),
	} {
		x, y := margin+cell[0]*(panelSide+margin)+cell[2]*panelSide/4+9, panelTop+cell[1]*panelSide/4+9
		if got := color.RGBAModel.Convert(drawn.At(x, y)); got != want {
			t.Errorf("map %d, row %d, column %d is %v, want %v", cell[0], cell[1], cell[2], got, want)
		}
	}

	heat.Labels = []string{"<b>&", "b", "c", "d"}
	out.Reset()
	var parsed struct {
		Texts []string `xml:"text"`
	}
	if err := heat.Write(&out, SVG); err != nil || xml.Unmarshal(out.Bytes(), &parsed) != nil || !slices.Contains(parsed.Texts, "<b>&") {
		t.Errorf("the SVG has the texts %q (%v)", parsed.Texts, err)
	}
}
