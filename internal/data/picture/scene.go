package picture

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"
	"slices"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"
)

// point is in pixels, from the top left.
type point struct{ x, y float64 }

// scene is a drawing: curves, boxes over them, and text over those.
type scene struct {
	title         string
	width, height int
	curves        []curve
	boxes         []box
	texts         []caption
	// downward texts are turned a quarter round, to run down from their points.
	downward []caption
}

// curve is a quadratic Bézier curve.
type curve struct {
	from, control, to point
	width             float64
	colour            color.NRGBA
}

// box has an outline unless that is transparent.
type box struct {
	low, high     point
	fill, outline color.NRGBA
}

// caption stands on a baseline, and begins at its point unless it is centred.
type caption struct {
	text    string
	at      point
	size    int
	centred bool
	colour  color.NRGBA
}

func (s *scene) fill(left, top, right, bottom int, opaque color.RGBA) {
	low, high := point{float64(left), float64(top)}, point{float64(right), float64(bottom)}
	s.boxes = append(s.boxes, box{low: low, high: high, fill: color.NRGBA(opaque)})
}

func (s *scene) label(x, baseline, size int, centred bool, text string) {
	s.texts = append(s.texts, caption{text, point{float64(x), float64(baseline)}, size, centred, color.NRGBA{A: 0xff}})
}

// panel draws an empty square in a frame, below its heading.
func (s *scene) panel(left, side int, heading string) {
	s.label(left, baseline, captionSize, false, heading)
	s.fill(left-1, panelTop-1, left+side+1, panelTop+side+1, frame)
	s.fill(left, panelTop, left+side, panelTop+side, tint(0))
}

func (s *scene) write(w io.Writer, encoding Encoding) error {
	if encoding == SVG {
		return s.writeSVG(w)
	}
	return s.writePNG(w)
}

func (s *scene) writeSVG(w io.Writer) error {
	out := bufio.NewWriter(w)
	paint := func(c color.NRGBA) string {
		if c.A == 0 {
			return "none"
		}
		return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
	}
	element := func(opening, text, closing string) {
		fmt.Fprint(out, opening)
		_ = xml.EscapeText(out, []byte(text)) // Flush reports any error.
		fmt.Fprintln(out, closing)
	}
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif">`+"\n", s.width, s.height)
	element("<title>", s.title, `</title><rect width="100%" height="100%" fill="white"/>`)
	for _, c := range s.curves {
		fmt.Fprintf(out, `<path d="M%.1f %.1fQ%.1f %.1f %.1f %.1f" fill="none" stroke="%s" stroke-opacity="%.2f" stroke-width="%.2f"/>`+"\n",
			c.from.x, c.from.y, c.control.x, c.control.y, c.to.x, c.to.y, paint(c.colour), float64(c.colour.A)/255, c.width)
	}
	for rest := s.boxes; len(rest) > 0; {
		run := alike(rest)
		fmt.Fprintf(out, `<path fill="%s" stroke="%s" shape-rendering="crispEdges" d="`, paint(run[0].fill), paint(run[0].outline))
		for _, b := range run {
			fmt.Fprintf(out, "M%.5g %.5gH%.5gV%.5gH%.5[1]gz", b.low.x, b.low.y, b.high.x, b.high.y)
		}
		fmt.Fprintln(out, `"/>`)
		rest = rest[len(run):]
	}
	for k, t := range slices.Concat(s.texts, s.downward) {
		anchor := ""
		if t.centred {
			anchor = ` text-anchor="middle"`
		}
		if k >= len(s.texts) {
			anchor += fmt.Sprintf(` transform="rotate(90 %.1f %.1f)"`, t.at.x, t.at.y)
		}
		element(fmt.Sprintf(`<text x="%.1f" y="%.1f" font-size="%d" fill="%s"%s>`, t.at.x, t.at.y, t.size, paint(t.colour), anchor), t.text, "</text>")
	}
	fmt.Fprintln(out, "</svg>")
	return out.Flush()
}

// alike returns the first box, and those after it that can share its path: they have its colour, and none has an outline.
func alike(boxes []box) []box {
	count := 1
	for count < len(boxes) && boxes[0].outline.A == 0 && boxes[count].outline.A == 0 && boxes[count].fill == boxes[0].fill {
		count++
	}
	return boxes[:count]
}

func (s *scene) writePNG(w io.Writer) error {
	canvas := image.NewRGBA(image.Rect(0, 0, s.width, s.height))
	draw.Draw(canvas, canvas.Bounds(), image.White, image.Point{}, draw.Src)
	var raster vector.Rasterizer
	for _, c := range s.curves {
		c.draw(canvas, &raster)
	}
	for _, b := range s.boxes {
		area := image.Rect(int(math.Round(b.low.x)), int(math.Round(b.low.y)), int(math.Round(b.high.x)), int(math.Round(b.high.y)))
		if b.outline.A > 0 {
			draw.Draw(canvas, area, image.NewUniform(b.outline), image.Point{}, draw.Src)
			area = area.Inset(1)
		}
		draw.Draw(canvas, area, image.NewUniform(b.fill), image.Point{}, draw.Src)
	}
	typeface, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return err
	}
	faces := map[int]font.Face{}
	for k, t := range slices.Concat(s.texts, s.downward) {
		if faces[t.size] == nil {
			if faces[t.size], err = opentype.NewFace(typeface, &opentype.FaceOptions{Size: float64(t.size), DPI: 72}); err != nil {
				return err
			}
		}
		pen := font.Drawer{Dst: canvas, Src: image.NewUniform(t.colour), Face: faces[t.size], Dot: fixed.P(int(math.Round(t.at.x)), int(math.Round(t.at.y)))}
		if k >= len(s.texts) {
			pen.Dst = turned{canvas, image.Pt(pen.Dot.X.Round(), pen.Dot.Y.Round())}
		}
		if t.centred {
			pen.Dot.X -= pen.MeasureString(t.text) / 2
		}
		pen.DrawString(t.text)
	}
	return png.Encode(w, canvas)
}

// draw fills the band along the curve.
func (c curve) draw(canvas *image.RGBA, raster *vector.Rasterizer) {
	var area image.Rectangle
	for _, p := range [...]point{c.from, c.control, c.to} {
		area = area.Union(image.Rect(int(p.x), int(p.y), int(p.x)+1, int(p.y)+1).Inset(-int(c.width) - 1))
	}
	length := math.Hypot(c.to.x-c.from.x, c.to.y-c.from.y)
	area = area.Intersect(canvas.Bounds())
	if area.Empty() || length == 0 {
		return
	}
	aside := point{(c.from.y - c.to.y) / length * c.width / 2, (c.to.x - c.from.x) / length * c.width / 2}
	at := func(p point, side float64) (x, y float32) {
		return float32(p.x + side*aside.x - float64(area.Min.X)), float32(p.y + side*aside.y - float64(area.Min.Y))
	}
	bend := func(to point, side float64) {
		controlX, controlY := at(c.control, side)
		x, y := at(to, side)
		raster.QuadTo(controlX, controlY, x, y)
	}
	raster.Reset(area.Dx(), area.Dy())
	raster.MoveTo(at(c.from, 1))
	bend(c.to, 1)
	raster.LineTo(at(c.to, -1))
	bend(c.from, -1)
	raster.ClosePath()
	raster.Draw(canvas, area, image.NewUniform(c.colour), image.Point{})
}

// turned is a view of an image in which what is drawn to the right of a centre lands below it.
type turned struct {
	draw.Image
	centre image.Point
}

func (t turned) source(x, y int) (int, int) {
	return t.centre.X - (y - t.centre.Y), t.centre.Y + (x - t.centre.X)
}

func (t turned) Bounds() image.Rectangle { return t.Image.Bounds().Inset(-panelSide) }

func (t turned) At(x, y int) color.Color { return t.Image.At(t.source(x, y)) }

func (t turned) Set(x, y int, c color.Color) {
	x, y = t.source(x, y)
	t.Image.Set(x, y, c)
}
