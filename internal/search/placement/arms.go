package placement

// arm is one way to choose a region and improve it, with its record.
type arm struct {
	operation operation
	// size is the region's places. In a tree it is made of blocks with the given stride, which share a group.
	size         int
	stride, span int32
	heat         float64

	// gain and work fade with each task.
	gain, work, lastWork float64
	// due is the work that the arm has had, divided by its share.
	due float64
}

// arms lists the ways that suit a model.
func (m *model) arms() (arms []arm) {
	const mostPlaces = 1 << 15 // of a tree's region, unless three blocks have more
	if m.tree == nil {
		return []arm{
			{operation: window, size: 24}, {operation: window, size: 56}, {operation: window, size: 160},
			{operation: reheat, size: 256, heat: 0.15}, {operation: reheat, size: 1024, heat: 0.7}, {operation: rebuild, size: 512, heat: 0.5},
		}
	}
	strides := m.tree.strides
	for level := 1; level+1 < len(strides); level++ {
		stride, span := strides[level], strides[level+1]
		for _, blocks := range []int{3, 6, 12, 24} {
			size := min(blocks*int(stride), int(span))
			if size > mostPlaces && blocks > 3 {
				break
			}
			arms = append(arms, arm{operation: reheat, size: size, stride: stride, span: span, heat: 0.6},
				arm{operation: rebuild, size: size, stride: stride, span: span, heat: 0.4})
			if size == int(span) {
				break
			}
		}
	}
	// A window sees several levels at once, in blocks that are small enough for a few to fit.
	const windowPlaces = 96
	small := strides[0]
	for _, stride := range strides {
		if 2*stride <= windowPlaces {
			small = stride
		}
	}
	return append(arms, arm{operation: window, size: windowPlaces, stride: small, span: strides[len(strides)-1]})
}

// nextArm returns the arm whose turn it is.
func nextArm(arms []arm) *arm {
	next := &arms[0]
	for i := range arms {
		if arms[i].due < next.due {
			next = &arms[i]
		}
	}
	return next
}

// charge books a task's work against an arm. Shares of the work follow the recent gain for each tick, and no arm starves.
func (a *arm) charge(arms []arm, work float64) {
	const floor = 0.2
	total, share := 0.0, 1.0
	for i := range arms {
		total += arms[i].rate()
	}
	if total > 0 && a.work > 0 {
		share = floor + (1-floor)*float64(len(arms))*a.rate()/total
	}
	a.due += work / share
}

func (a *arm) rate() float64 { return a.gain / (a.work + 1) }

func (a *arm) learn(gain, work float64) {
	const memory = 0.9
	a.gain, a.work, a.lastWork = memory*a.gain+gain, memory*a.work+work, work
}
