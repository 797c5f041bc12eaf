package report

import (
	"bytes"
	"fmt"
	"html/template"
	"image/color"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A chart is small in its own units, so that its text is still legible when a phone scales it down.
const chartWidth, chartHeight = 360, 250

// crowd is the number of dots above which they are drawn small and faint.
const crowd = 30

// palette is Okabe and Ito's, which colour-blind readers can tell apart, without its yellow.
var palette = []color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x33, 0x33, 0x33, 0xff},
}

// A style marks one method in every chart. The second round of colours is dashed, with rings for dots.
type style struct {
	Method string
	Dashed bool
	color  color.NRGBA
}

func stylesOf(methods []string) (styles []style) {
	for k, method := range methods[:min(len(methods), 2*len(palette))] {
		styles = append(styles, style{method, k >= len(palette), palette[k%len(palette)]})
	}
	return styles
}

// Color returns the colour as CSS writes it.
func (s style) Color() string { return fmt.Sprintf("#%02x%02x%02x", s.color.R, s.color.G, s.color.B) }

// svg draws the chart, or returns "" if it has no data. None of the users' text goes into the picture.
func (c *chart) svg(styles []style) (template.HTML, error) {
	var all plotter.XYs
	for _, s := range styles {
		all = slices.Concat(all, c.series[s.Method].steps, c.series[s.Method].points)
	}
	if all = slices.DeleteFunc(all, notFinite); len(all) == 0 {
		return "", nil
	}
	p := plot.New()
	left, right, bottom, top := plotter.XYRange(all)
	c.x.apply(&p.X, left, right)
	c.y.apply(&p.Y, bottom, top)
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 11}
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Label.TextStyle.Font, a.Tick.Label.Font, a.Label.Padding, a.Padding = sans, sans, 4, 0
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{0xdd}, color.Gray{0xdd}
	p.Add(grid)

	var halos, lines []plot.Plotter // which go over all the dots
	for _, s := range styles {
		dots := &plotter.Scatter{XYs: c.project(p, c.series[s.Method].points, 4)}
		dots.GlyphStyle = draw.GlyphStyle{Color: s.color, Radius: 3, Shape: draw.CircleGlyph{}}
		if len(dots.XYs) > crowd {
			dots.Radius, dots.Color = 1.8, color.NRGBA{s.color.R, s.color.G, s.color.B, 0x48}
		}
		line := &plotter.Line{XYs: c.project(p, c.series[s.Method].steps, 0.5), StepStyle: plotter.PostStep}
		line.LineStyle = draw.LineStyle{Color: s.color, Width: 2}
		if s.Dashed {
			line.Dashes, dots.Shape = []vg.Length{5, 3}, draw.RingGlyph{}
		}
		if p.Add(dots); len(line.XYs) > 1 {
			lines = append(lines, line)
		}
		if len(line.XYs) > 1 && len(dots.XYs) > crowd {
			halo := *line
			halo.LineStyle = draw.LineStyle{Color: color.White, Width: 5}
			halos = append(halos, &halo)
		}
	}
	p.Add(append(halos, lines...)...)
	return render(p)
}

func notFinite(p plotter.XY) bool { return !isFinite(p.X) || !isFinite(p.Y) }

// project transforms points, and keeps the first in each square of the given side, so that the size of the
// page does not grow with the number of results.
func (c *chart) project(p *plot.Plot, points plotter.XYs, side float64) (kept plotter.XYs) {
	taken := map[plotter.XY]bool{}
	for _, point := range points {
		at := plotter.XY{X: c.x.scale.transform(point.X), Y: c.y.scale.transform(point.Y)}
		square := plotter.XY{X: math.Floor(p.X.Norm(at.X) * chartWidth / side), Y: math.Floor(p.Y.Norm(at.Y) * chartHeight / side)}
		if !notFinite(at) && !taken[square] {
			taken[square], kept = true, append(kept, at)
		}
	}
	return kept
}

var fixedSize = regexp.MustCompile(`(?s)^.*?<svg width="[^"]*" height="[^"]*"`)

func render(p *plot.Plot) (template.HTML, error) {
	canvas := vgsvg.New(chartWidth, chartHeight)
	p.Draw(draw.Crop(draw.New(canvas), 2, -6, 2, -4))
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	return template.HTML(fixedSize.ReplaceAll(out.Bytes(), []byte(`<svg role="img"`))), err
}
