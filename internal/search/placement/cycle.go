package placement

// point is a cell of a rectangle.
type point struct{ x, y int }

func (p point) touches(q point) bool { return max(p.x-q.x, q.x-p.x)+max(p.y-q.y, q.y-p.y) == 1 }

// snake lists the columns from left to width-1 of the first rows, in alternating directions.
func snake(left, width, rows int) (path []point) {
	for y := range rows {
		for step := range width - left {
			if y%2 == 0 {
				path = append(path, point{left + step, y})
			} else {
				path = append(path, point{width - 1 - step, y})
			}
		}
	}
	return path
}

// cycleIn returns a cycle of count cells, more than the width, in as few rows as hold them. All of its steps have length 1,
// but for one of length 2 if count is odd. Even that is saved in an odd rectangle whose rows close into rings.
//
// It snakes through all columns but the first, and returns down that.
func cycleIn(width, count int, rowsClose bool) []point {
	rows := (count + width - 1) / width
	var path []point
	if rows%2 == 0 || rowsClose && count%2 == 1 {
		path = snake(1, width, rows)
	} else { // the last two rows are crossed in a zigzag, so as to end beside the first column
		path = snake(1, width, rows-2)
		for _, p := range snake(0, 2, width-1) {
			path = append(path, point{width - 1 - p.y, rows - 2 + p.x})
		}
	}
	top := rows - 1
	if width*rows%2 == 1 && count%2 == 0 { // the corner would be reached diagonally
		top--
	}
	for y := top; y >= 0; y-- {
		path = append(path, point{0, y})
	}
	return cutTurns(path, len(path)-count)[:count]
}

// cutTurns shortens a path by up to so many cells, two at a time: a U-turn a, b, c, d becomes a, d.
func cutTurns(path []point, excess int) []point {
	kept := path[:0]
	for _, p := range path {
		if excess >= 2 && len(kept) >= 3 && kept[len(kept)-3].touches(p) {
			kept = kept[:len(kept)-2]
			excess -= 2
		}
		kept = append(kept, p)
	}
	return kept
}
