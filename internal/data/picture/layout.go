package picture

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/space"
)

// The page of a layout, in pixels.
const (
	layoutSide = 1000
	layoutTop  = margin + 3*captionSize
	// Text is about this many times as wide as its size, for each letter.
	letterWidth  = 0.56
	smallestText = 9
)

var (
	flowColour = color.NRGBA{0xd9, 0x5f, 0x02, 0xb0}
	itemFill   = color.NRGBA{0xe4, 0xee, 0xfa, 0xff}
	itemInk    = color.NRGBA(ink)
	emptyFill  = color.NRGBA{0xff, 0xff, 0xff, 0xff}
	emptyInk   = color.NRGBA{0xc8, 0xc8, 0xc8, 0xff}
	dark       = color.NRGBA{0x10, 0x10, 0x10, 0xff}
	grey       = color.NRGBA{0x60, 0x60, 0x60, 0xff}
)

// Layout is a valid answer on a space.
type Layout struct {
	Title string
	Space *space.Space
	Flows graph.Edges
	// Locations gives each item's location.
	Locations []int
	// The labels may be nil.
	ItemLabels, LocationLabels []string
}

// WriteLayout draws the items at their locations, and the heaviest flows between them. Where labels would be too small
// to read, it shades each item by the length of its flows instead. Items that share a location are listed in one box.
func WriteLayout(w io.Writer, encoding Encoding, l Layout) error {
	const mostEmpty = 5000 // more would only shrink the items
	items := len(l.Locations)
	l, guests := l.byLocation()
	undirected := l.Flows
	undirected.Directed = false
	if undirected.Weight == nil && l.Flows.Directed {
		undirected.Weight = slices.Repeat([]float64{1}, len(undirected.From))
	}
	flows, err := graph.New(context.Background(), undirected)
	if err != nil {
		return err
	}
	// The items come first, and then the empty locations.
	shown := slices.Clone(l.Locations)
	if empty := l.Space.Size() - len(shown); empty <= min(mostEmpty, 8*len(shown)) {
		taken := make([]bool, l.Space.Size())
		for _, k := range shown {
			taken[k] = true
		}
		for k := range taken {
			if !taken[k] && !l.Space.Junction(k) {
				shown = append(shown, k)
			}
		}
	}
	points, where := make([]point, len(shown)), flatten(l.Space)
	for i, k := range shown {
		points[i] = where(k)
	}
	pitch, height := fit(points)
	s := &scene{title: l.Title, width: layoutSide + 2*margin, height: int(height) + margin}
	legend := l.addFlows(s, &flows, points, pitch)
	if guests != nil {
		legend += "; flows are summed by location"
	}
	switch {
	case len(shown) > 100 && pitch < 30:
		l.addShaded(s, &flows, points, pitch)
		legend += "; darker items have longer flows"
	case guests != nil:
		l.addLists(s, shown, points, pitch, guests)
	case l.addLabelled(s, shown, points, pitch):
		legend += "; locations are in small print"
	}
	heading := fmt.Sprintf("%s: %s at %s", l.Title, text.Count(items, "item", "items"), text.Count(l.Space.Size(), "location", "locations"))
	s.texts = append(s.texts, caption{text: heading, at: point{margin, baseline}, size: captionSize, colour: dark},
		caption{text: legend, at: point{margin, baseline + captionSize + 4}, size: 14, colour: grey})
	return s.write(w, encoding)
}

// addFlows draws the heaviest flows, with both directions added up, and returns their legend. Of equals it takes the longest.
func (l *Layout) addFlows(s *scene, flows *graph.Graph, points []point, pitch float64) string {
	const mostFlows, mostInk = 1500, 60 * layoutSide // more of either hides the layout
	type flow struct {
		from, to       int32
		weight, length float64
	}
	var list []flow
	for v := range int32(flows.Size()) {
		for arc := flows.Start[v]; arc < flows.Start[v+1]; arc++ {
			if u, w := flows.Adjacent[arc], math.Abs(flows.ArcWeight(arc)); u > v && w > 0 {
				list = append(list, flow{v, u, w, l.Space.Distance(l.Locations[v], l.Locations[u])})
			}
		}
	}
	if len(list) == 0 {
		return "There are no flows"
	}
	slices.SortFunc(list, func(a, b flow) int { return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(b.length, a.length)) })
	drawn := list[:0]
	for used := 0.0; used < mostInk && len(drawn) < min(len(list), 2*flows.Size(), mostFlows); drawn = list[:len(drawn)+1] {
		a, b := points[list[len(drawn)].from], points[list[len(drawn)].to]
		used += math.Hypot(b.x-a.x, b.y-a.y)
	}
	widest := max(1.5, min(pitch/7, 16))
	for _, f := range slices.Backward(drawn) {
		// A long flow bows, so that it clears the items in between.
		a, b := points[f.from], points[f.to]
		length := math.Hypot(b.x-a.x, b.y-a.y)
		bow := 0.0
		if length > 1.6*pitch {
			bow = min(0.85*pitch/length, 0.4)
		}
		control := point{(a.x+b.x)/2 + bow*(b.y-a.y), (a.y+b.y)/2 - bow*(b.x-a.x)}
		s.curves = append(s.curves, curve{a, control, b, max(0.6, widest*f.weight/list[0].weight), flowColour})
	}
	legend := fmt.Sprintf("The %d heaviest of %d flows", len(drawn), len(list))
	if len(drawn) == len(list) {
		legend = "All flows"
	} else if list[len(drawn)].weight == list[len(drawn)-1].weight {
		legend += " (of equals, the longest)"
	}
	return fmt.Sprintf("%s; the widest is %.6g", legend, list[0].weight)
}

// addLabelled draws a box for each location, with the name of its item above its own if there is room.
func (l *Layout) addLabelled(s *scene, shown []int, points []point, pitch float64) (withLocations bool) {
	itemLetters, locationLetters := 1, 1
	for i, k := range shown {
		locationLetters = max(locationLetters, len(nameOf(l.LocationLabels, k)))
		if i < len(l.Locations) {
			itemLetters = max(itemLetters, len(nameOf(l.ItemLabels, i)))
		}
	}
	room := 0.64 * max(pitch, 30)
	size := max(smallestText, min(room/float64(itemLetters)/letterWidth, room/2, 22))
	small := min(max(smallestText, min(room/float64(locationLetters)/letterWidth, 13)), 0.8*size)
	if l.LocationLabels == nil && pitch < 60 {
		small = 0
	} else {
		small = max(small, smallestText)
	}
	// Crowded points keep their names, though the boxes may then overlap.
	letters := func(size float64) int { return max(int(1.4*room/size/letterWidth), 8) }
	half := point{
		max(float64(min(itemLetters, letters(size)))*size, float64(min(locationLetters, letters(smallestText)))*small, 1.5*size)*letterWidth/2 + size/5,
		(size+small)/2 + size/4,
	}
	for i, k := range shown {
		p := points[i]
		b := box{point{p.x - half.x, p.y - half.y}, point{p.x + half.x, p.y + half.y}, emptyFill, emptyInk}
		if i < len(l.Locations) {
			b.fill, b.outline = itemFill, itemInk
			s.texts = append(s.texts, caption{shorten(nameOf(l.ItemLabels, i), letters(size)), point{p.x, p.y + 0.35*size - small/2}, int(size), true, dark})
		}
		s.boxes = append(s.boxes, b)
		if small > 0 {
			s.texts = append(s.texts, caption{shorten(nameOf(l.LocationLabels, k), letters(small)), point{p.x, p.y + size/2 + 0.4*small}, int(small), true, grey})
		}
	}
	return small > 0
}

func nameOf(labels []string, i int) []rune {
	if labels == nil {
		return []rune(strconv.Itoa(i))
	}
	return []rune(inert.Line(labels[i]))
}

func shorten(name []rune, letters int) string {
	if len(name) > letters {
		return string(name[:letters-1]) + "…"
	}
	return string(name)
}

// addShaded draws a square for each location, or for each few pixels the mean of those within them.
func (l *Layout) addShaded(s *scene, flows *graph.Graph, points []point, pitch float64) {
	const smallest = 6
	type cell struct {
		at           point
		cost, weight float64
		taken        bool
	}
	var cells []cell
	index := map[point]int{}
	for i, p := range points {
		if pitch < smallest {
			p = point{math.Round(p.x/smallest) * smallest, math.Round(p.y/smallest) * smallest}
		}
		if _, seen := index[p]; !seen {
			index[p], cells = len(cells), append(cells, cell{at: p})
		}
		if i >= len(l.Locations) {
			continue
		}
		c := &cells[index[p]]
		c.taken = true
		for arc := flows.Start[i]; arc < flows.Start[i+1]; arc++ {
			w := math.Abs(flows.ArcWeight(arc))
			c.cost, c.weight = c.cost+w*l.Space.Distance(l.Locations[i], l.Locations[flows.Adjacent[arc]]), c.weight+w
		}
	}
	shortest, longest := math.Inf(1), 0.0
	for _, c := range cells {
		if c.weight > 0 {
			shortest, longest = min(shortest, c.cost/c.weight), max(longest, c.cost/c.weight)
		}
	}
	half := 0.3 * max(pitch, smallest+1)
	for _, c := range cells {
		b := box{point{c.at.x - half, c.at.y - half}, point{c.at.x + half, c.at.y + half}, emptyFill, emptyInk}
		if c.taken {
			shade := 0.0
			if c.weight > 0 && longest > shortest*(1+1e-9) {
				shade = math.Sqrt((c.cost/c.weight - shortest) / (longest - shortest))
			}
			mix := func(light, deep float64) uint8 { return uint8(light + shade*(deep-light)) }
			b.fill, b.outline = color.NRGBA{mix(0xbd, 0x08), mix(0xd7, 0x24), mix(0xee, 0x5a), 0xff}, color.NRGBA{}
		}
		s.boxes = append(s.boxes, b)
	}
}
