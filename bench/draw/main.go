// Command draw turns the benchmark's curves, as JSON on standard input, into the .png or .svg file that it is given.
// It is a module of its own, so that the library does not depend on gonum/plot.
package main

import (
	"encoding/json"
	"fmt"
	"image/color"
	"log"
	"math"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// chart has up to four curves of gap against seconds. The first gives the ticks.
type chart struct {
	Title  string
	Curves []struct {
		Name   string
		Points plotter.XYs
	}
}

func main() {
	var c chart
	if len(os.Args) != 2 {
		log.Fatal("usage: draw FILE < curves.json")
	}
	if err := json.NewDecoder(os.Stdin).Decode(&c); err != nil {
		log.Fatal(err)
	}
	if err := c.save(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func (c chart) save(path string) error {
	p := plot.New()
	p.Title.Text = c.Title
	p.X.Label.Text, p.Y.Label.Text = "seconds", "% above the best-known value"
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(func(_, _ float64) (ticks []plot.Tick) {
		for _, limit := range c.Curves[0].Points {
			ticks = append(ticks, plot.Tick{Value: limit.X, Label: fmt.Sprint(limit.X)})
		}
		return ticks
	})
	p.Add(plotter.NewGrid())
	colours := []color.Color{color.RGBA{0, 114, 178, 255}, color.RGBA{86, 180, 233, 255}, color.RGBA{213, 94, 0, 255}, color.Black}
	for i, curve := range c.Curves {
		line, points, err := plotter.NewLinePoints(curve.Points)
		if err != nil {
			return err
		}
		line.Color, line.Width, points.Color, points.Shape = colours[i], vg.Points(2), colours[i], draw.CircleGlyph{}
		p.Add(line, points)
		p.Legend.Add(curve.Name, line, points)
	}
	p.Legend.YOffs, p.Legend.XOffs, p.Legend.Padding = -8, -12, 3
	p.Legend.Top, p.Y.Min, p.Y.Max = true, 0, math.Ceil(1.1*p.Y.Max)
	return p.Save(20*vg.Centimeter, 11*vg.Centimeter, path)
}
