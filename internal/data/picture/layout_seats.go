package picture

import (
	"fmt"

	"github.com/permopt/permopt/graph"
)

// byLocation returns the layout in which the items of each location are one, and lists those items. The lists are nil
// if no location has two.
func (l Layout) byLocation() (merged Layout, guests [][]int) {
	merged = l
	merged.Locations = nil
	groupAt, groupOf := make(map[int]int32, len(l.Locations)), make([]int32, len(l.Locations))
	for item, location := range l.Locations {
		if _, seen := groupAt[location]; !seen {
			groupAt[location] = int32(len(guests))
			merged.Locations = append(merged.Locations, location)
			guests = append(guests, nil)
		}
		groupOf[item] = groupAt[location]
		guests[groupOf[item]] = append(guests[groupOf[item]], item)
	}
	if len(guests) == len(l.Locations) {
		return l, nil
	}
	merged.Flows = graph.Edges{Vertices: len(guests), Directed: l.Flows.Directed}
	for k, from := range l.Flows.From {
		weight := 1.0
		if l.Flows.Weight != nil {
			weight = l.Flows.Weight[k]
		}
		merged.Flows.From = append(merged.Flows.From, groupOf[from])
		merged.Flows.To = append(merged.Flows.To, groupOf[l.Flows.To[k]])
		merged.Flows.Weight = append(merged.Flows.Weight, weight)
	}
	return merged, guests
}

// addLists draws a box for each location, with its name and below that as many of its items as fit.
func (l *Layout) addLists(s *scene, shown []int, points []point, pitch float64, guests [][]int) {
	const lineHeight, largestText, leastLetters = 1.15, 16, 4
	room := 0.9 * max(pitch, 30)
	lines, letters := 2, leastLetters
	for i, k := range shown {
		letters = max(letters, len(nameOf(l.LocationLabels, k)))
		for j := 0; i < len(guests) && j < len(guests[i]); j++ {
			lines, letters = max(lines, j+2), max(letters, len(nameOf(l.ItemLabels, guests[i][j])))
		}
	}
	size := max(smallestText, min(room/(float64(lines)+0.5)/lineHeight, room/float64(letters+1)/letterWidth, largestText))
	step := lineHeight * size
	lines = max(2, min(lines, int(room/step)))
	letters = max(leastLetters, min(letters, int(room/size/letterWidth)))
	half := point{float64(letters+1) * size * letterWidth / 2, (float64(lines) + 0.5) * step / 2}
	for i, k := range shown {
		p := points[i]
		b := box{point{p.x - half.x, p.y - half.y}, point{p.x + half.x, p.y + half.y}, emptyFill, emptyInk}
		var names []string
		if i < len(guests) {
			b.fill, b.outline = itemFill, itemInk
			for _, item := range guests[i] {
				names = append(names, shorten(nameOf(l.ItemLabels, item), letters))
			}
		}
		if len(names) >= lines {
			names = append(names[:lines-2], fmt.Sprintf("+%d", len(names)-(lines-2)))
		}
		s.boxes = append(s.boxes, b)
		s.texts = append(s.texts, caption{shorten(nameOf(l.LocationLabels, k), letters), point{p.x, b.low.y + step}, int(size), true, grey})
		for line, name := range names {
			s.texts = append(s.texts, caption{name, point{p.x, b.low.y + float64(line+2)*step}, int(size), true, dark})
		}
	}
}
