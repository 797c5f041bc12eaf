package report

import (
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"
)

// A chart is small in its own units, so that its text is still legible when a phone scales it down.
const (
	chartWidth, chartHeight = 360, 250
	// The sides of the area that holds the data.
	left, right, top, bottom = 54, chartWidth - 14, 6, chartHeight - 38
)

// crowd is the number of dots above which they are drawn small and faint.
const crowd = 30

// palette is Okabe and Ito's, which colour-blind readers can tell apart, without its yellow.
var palette = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"}

// A style marks one method in every chart. The second round of colours is dashed, with rings for dots.
type style struct {
	Method string
	Dashed bool
	Color  string
}

func stylesOf(methods []string) (styles []style) {
	for k, method := range methods[:min(len(methods), 2*len(palette))] {
		styles = append(styles, style{method, k >= len(palette), palette[k%len(palette)]})
	}
	return styles
}

// A drawing is a chart on its way to SVG.
type drawing struct {
	strings.Builder
	x, y *ruler
}

// svg draws the chart, or returns "" if it has no data. None of the users' text goes into the picture.
func (c *chart) svg(styles []style) template.HTML {
	var all []point
	for _, s := range styles {
		all = slices.Concat(all, c.series[s.Method].steps, c.series[s.Method].points)
	}
	all = slices.DeleteFunc(all, notFinite)
	if len(all) == 0 {
		return ""
	}
	least, most := all[0], all[0]
	for _, p := range all {
		least, most = point{min(least.X, p.X), min(least.Y, p.Y)}, point{max(most.X, p.X), max(most.Y, p.Y)}
	}
	d := &drawing{x: c.x.ruler(least.X, most.X, left, right), y: c.y.ruler(least.Y, most.Y, bottom, top)}
	fmt.Fprintf(d, `<svg role="img" viewBox="0 0 %d %d" font-size="11">`+"\n", chartWidth, chartHeight)
	d.axes()
	var halos, lines strings.Builder // which go over all the dots
	for _, s := range styles {
		dots := d.project(c.series[s.Method].points, 4)
		d.dots(dots, s)
		if steps := d.project(c.series[s.Method].steps, 0.5); len(steps) > 1 {
			if len(dots) > crowd {
				writeSteps(&halos, steps, style{Color: "#fff"}, 5)
			}
			writeSteps(&lines, steps, s, 2)
		}
	}
	return template.HTML(d.String() + halos.String() + lines.String() + "</svg>")
}

func (d *drawing) axes() {
	var grid, frame strings.Builder
	fmt.Fprintf(&frame, "M%d %dV%dH%d", left, top, bottom, right)
	for _, t := range d.x.ticks {
		fmt.Fprintf(&frame, "M%.1f %dv4", t.at, bottom)
		if t.label != "" {
			fmt.Fprintf(&grid, "M%.1f %dV%d", t.at, top, bottom)
			fmt.Fprintf(d, `<text x="%.1f" y="%d" text-anchor="middle">%s</text>`, t.at, bottom+16, t.label)
		}
	}
	for _, t := range d.y.ticks {
		fmt.Fprintf(&frame, "M%d %.1fh-4", left, t.at)
		if t.label != "" {
			fmt.Fprintf(&grid, "M%d %.1fH%d", left, t.at, right)
			fmt.Fprintf(d, `<text x="%d" y="%.1f" text-anchor="end">%s</text>`, left-7, t.at+4, t.label)
		}
	}
	fmt.Fprintf(d, `
<text x="%d" y="%d" text-anchor="middle">%s</text>
<text transform="translate(11 %d) rotate(-90)" text-anchor="middle">%s</text>
<path d="%s" stroke="#ddd" stroke-width="0.6"/>
<path d="%s" stroke="#000" stroke-width="0.6" fill="none"/>
`, (left+right)/2, chartHeight-5, d.x.label, (top+bottom)/2, d.y.label, grid.String(), frame.String())
}

func (d *drawing) dots(dots []point, s style) {
	radius, opacity, paint := 3.0, 1.0, `fill="`+s.Color+`"`
	if len(dots) > crowd {
		radius, opacity = 1.8, 0.28
	}
	if s.Dashed {
		paint = `fill="none" stroke="` + s.Color + `"`
	}
	fmt.Fprintf(d, `<g %s fill-opacity="%g" stroke-opacity="%[2]g">`, paint, opacity)
	for _, p := range dots {
		fmt.Fprintf(d, `<circle cx="%.1f" cy="%.1f" r="%g"/>`, p.X, p.Y, radius)
	}
	d.WriteString("</g>\n")
}

// writeSteps draws a curve that holds each value until the next point.
func writeSteps(w *strings.Builder, steps []point, s style, width int) {
	dashes := "none"
	if s.Dashed {
		dashes = "5 3"
	}
	fmt.Fprintf(w, `<path fill="none" stroke="%s" stroke-width="%d" stroke-dasharray="%s" d="M%.1f %.1f`, s.Color, width, dashes, steps[0].X, steps[0].Y)
	for _, p := range steps[1:] {
		fmt.Fprintf(w, "H%.1fV%.1f", p.X, p.Y)
	}
	w.WriteString(`"/>` + "\n")
}

func notFinite(p point) bool { return !isFinite(p.X) || !isFinite(p.Y) }

// project places points in the picture, and keeps the first in each square of the given side, so that the
// size of the page does not grow with the number of results.
func (d *drawing) project(points []point, side float64) (kept []point) {
	taken := map[point]bool{}
	for _, p := range points {
		at := point{d.x.place(p.X), d.y.place(p.Y)}
		if square := (point{math.Floor(at.X / side), math.Floor(at.Y / side)}); !notFinite(at) && !taken[square] {
			taken[square], kept = true, append(kept, at)
		}
	}
	return kept
}
