package picture

import (
	"bufio"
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

func writePNG(w io.Writer, panels []panel) error {
	typeface, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return err
	}
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: captionSize, DPI: 72})
	if err != nil {
		return err
	}
	canvas := image.NewRGBA(image.Rect(0, 0, width, height))
	fill := func(r image.Rectangle, c color.Color) {
		draw.Draw(canvas, r, image.NewUniform(c), image.Point{}, draw.Src)
	}
	fill(canvas.Bounds(), color.White)
	for _, p := range panels {
		area := image.Rect(0, 0, panelSide, panelSide).Add(image.Pt(p.left, panelTop))
		fill(area.Inset(-1), frame)
		fill(area, color.White)
		pixel := func(cell int) int { return cell * panelSide / p.side }
		p.runs(func(y, start, end int) {
			fill(image.Rect(pixel(start), pixel(y), pixel(end), pixel(y+1)).Add(area.Min), ink)
		})
		pen := font.Drawer{Dst: canvas, Src: image.Black, Face: face, Dot: fixed.P(p.left, baseline)}
		pen.DrawString(p.caption)
	}
	return png.Encode(w, canvas)
}

func writeSVG(w io.Writer, panels []panel) error {
	out := bufio.NewWriter(w)
	hex := func(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d">
<title>The matrix's pattern before and after reordering</title>
<rect width="100%%" height="100%%" fill="white"/>
`, width, height)
	for _, p := range panels {
		fmt.Fprintf(out, `<text x="%d" y="%d" font-family="sans-serif" font-size="%d">%s</text>`+"\n", p.left, baseline, captionSize, p.caption)
		fmt.Fprintf(out, `<rect x="%g" y="%g" width="%d" height="%[3]d" fill="none" stroke="%s"/>`+"\n",
			float64(p.left)-0.5, panelTop-0.5, panelSide+1, hex(frame))
		fmt.Fprintf(out, `<path transform="translate(%d %d) scale(%g)" fill="%s" shape-rendering="crispEdges" d="`,
			p.left, panelTop, panelSide/float64(p.side), hex(ink))
		p.runs(func(y, start, end int) { fmt.Fprintf(out, "M%d %dh%dv1H%[1]dz", start, y, end-start) })
		fmt.Fprintln(out, `"/>`)
	}
	fmt.Fprintln(out, "</svg>")
	return out.Flush()
}
