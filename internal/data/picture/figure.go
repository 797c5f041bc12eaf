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

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// figure is boxes and then texts on white, in pixels, for either encoding.
type figure struct {
	title         string
	width, height int
	boxes         []figureBox
	texts         []figureText
}

type figureBox struct {
	image.Rectangle
	fill color.RGBA
}

type figureText struct {
	x, baseline, size int
	endsAtX           bool
	text              string
}

func (f *figure) box(left, top, right, bottom int, fill color.RGBA) {
	f.boxes = append(f.boxes, figureBox{image.Rect(left, top, right, bottom), fill})
}

func (f *figure) text(x, baseline, size int, endsAtX bool, text string) {
	f.texts = append(f.texts, figureText{x, baseline, size, endsAtX, text})
}

func (f *figure) write(w io.Writer, encoding Encoding) error {
	if encoding == SVG {
		return f.writeSVG(w)
	}
	typeface, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return err
	}
	canvas := image.NewRGBA(image.Rect(0, 0, f.width, f.height))
	draw.Draw(canvas, canvas.Bounds(), image.White, image.Point{}, draw.Src)
	for _, b := range f.boxes {
		draw.Draw(canvas, b.Rectangle, image.NewUniform(b.fill), image.Point{}, draw.Src)
	}
	for _, t := range f.texts {
		face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: float64(t.size), DPI: 72})
		if err != nil {
			return err
		}
		pen := font.Drawer{Dst: canvas, Src: image.Black, Face: face, Dot: fixed.P(t.x, t.baseline)}
		if t.endsAtX {
			pen.Dot.X -= pen.MeasureString(t.text)
		}
		pen.DrawString(t.text)
	}
	return png.Encode(w, canvas)
}

func (f *figure) writeSVG(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" shape-rendering="crispEdges">
<title>%s</title>
<rect width="100%%" height="100%%" fill="white"/>
`, f.width, f.height, f.title)
	for k, b := range f.boxes {
		if k == 0 || b.fill != f.boxes[k-1].fill {
			fmt.Fprintf(out, `<path fill="#%02x%02x%02x" d="`, b.fill.R, b.fill.G, b.fill.B)
		}
		if fmt.Fprintf(out, "M%d %dh%dv%dH%[1]dz", b.Min.X, b.Min.Y, b.Dx(), b.Dy()); k+1 == len(f.boxes) || b.fill != f.boxes[k+1].fill {
			fmt.Fprintln(out, `"/>`)
		}
	}
	for _, t := range f.texts {
		anchor := "start"
		if t.endsAtX {
			anchor = "end"
		}
		fmt.Fprintf(out, `<text x="%d" y="%d" font-size="%d" text-anchor="%s">`, t.x, t.baseline, t.size, anchor)
		if err := xml.EscapeText(out, []byte(t.text)); err != nil {
			return err
		}
		fmt.Fprintln(out, "</text>")
	}
	fmt.Fprintln(out, "</svg>")
	return out.Flush()
}
