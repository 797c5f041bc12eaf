// Package progress draws a batch's progress on a terminal.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/data/objective"
)

const (
	redraw   = 200 * time.Millisecond
	barCells = 20
)

// A Bar counts runs, and follows the search of one of them. It shows a spinner until it is told how many there are.
type Bar struct {
	terminal    io.Writer
	started     time.Time
	done, total atomic.Int64
	stop        chan struct{}
	drawing     sync.WaitGroup

	mu      sync.Mutex // of the screen
	frames  int
	visible bool

	searchMu sync.Mutex // is never held across a write, so a terminal that blocks holds up no search
	search   *search
}

// search is the state of the run that is followed.
type search struct {
	id        string
	seed      uint64
	objective permopt.Value
	bound     *permopt.Value
	done      float64
}

// Start returns a Bar that draws on terminal until Stop. If terminal is nil, it draws nothing.
func Start(terminal io.Writer) *Bar {
	b := &Bar{terminal: terminal, started: time.Now(), stop: make(chan struct{})}
	if terminal != nil {
		b.drawing.Go(b.loop)
	}
	return b
}

// Step counts a run as done.
func (b *Bar) Step(id string, seed uint64) {
	b.done.Add(1)
	b.searchMu.Lock()
	defer b.searchMu.Unlock()
	if b.search != nil && b.search.id == id && b.search.seed == seed {
		b.search = nil
	}
}

// Show takes news of a run. The first run to send any is followed until it is done.
func (b *Bar) Show(id string, seed uint64, p permopt.Progress) {
	b.searchMu.Lock()
	defer b.searchMu.Unlock()
	if b.search == nil {
		b.search = &search{id: id, seed: seed}
	}
	if s := b.search; s.id == id && s.seed == seed {
		s.objective, s.done = p.Objective, max(s.done, p.Done)
		if p.Bound != nil {
			s.bound = new(*p.Bound)
		}
	}
}

// SetTotal says how many runs there are.
func (b *Bar) SetTotal(runs int) { b.total.Store(int64(runs)) }

func (b *Bar) loop() {
	ticker := time.NewTicker(redraw)
	defer ticker.Stop()
	for {
		select {
		case <-b.stop:
			return
		case <-ticker.C:
			b.draw()
		}
	}
}

func (b *Bar) draw() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.frames++
	// A line that wrapped could not be erased.
	_, _ = io.WriteString(b.terminal, "\r"+clip(b.count()+b.news(), b.width()-1)+"\x1b[K") // A terminal that has gone must not end the batch.
	b.visible = true
}

func (b *Bar) count() string {
	done, total, elapsed := b.done.Load(), b.total.Load(), time.Since(b.started)
	clock := elapsed.Truncate(time.Second).String()
	if total <= 1 {
		line := fmt.Sprintf("%c solving [%s]", `|/-\`[b.frames%4], clock)
		if done > 0 {
			line += fmt.Sprintf(" (%d done)", done)
		}
		return line
	}
	done = min(done, total)
	if done > 0 {
		left := time.Duration(min(float64(elapsed)/float64(done)*float64(total-done), 1<<62))
		clock += ", " + left.Round(time.Second).String() + " left"
	}
	filled := int(barCells * done / total)
	return fmt.Sprintf("%3d%% |%s%s| (%d/%d) [%s]", 100*done/total, strings.Repeat("#", filled), strings.Repeat(" ", barCells-filled), done, total, clock)
}

func (b *Bar) news() string {
	b.searchMu.Lock()
	defer b.searchMu.Unlock()
	s := b.search
	if s == nil {
		return ""
	}
	line := " best " + s.objective.String()
	if _, exact := s.objective.Int64(); !exact {
		line = fmt.Sprintf(" best %.8g", s.objective.Float64())
	}
	if b.total.Load() != 1 {
		line = " " + clip(inert.Line(s.id), 16) + ":" + line
	}
	if s.bound != nil {
		line += ", " + objective.FromOptimal(s.objective, *s.bound)
	}
	if s.done > 0 {
		line += fmt.Sprintf(", proof %.3g%% done", min(100*s.done, 99.9))
	}
	return line
}

func (b *Bar) width() int {
	if file, ok := b.terminal.(*os.File); ok {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			return columns
		}
	}
	return 80
}

// clip cuts a line to some columns. It counts two for each character of the scripts that may be wide.
func clip(line string, columns int) string {
	const firstWide = 0x1100
	for i, r := range line {
		columns--
		if r >= firstWide {
			columns--
		}
		if columns < 0 {
			return line[:i]
		}
	}
	return line
}

func (b *Bar) erase() {
	if b.visible {
		_, _ = io.WriteString(b.terminal, "\r\x1b[K")
		b.visible = false
	}
}

// Above returns a writer to w that first takes the bar off the screen.
func (b *Bar) Above(w io.Writer) io.Writer { return above{b, w} }

type above struct {
	bar *Bar
	w   io.Writer
}

func (a above) Write(p []byte) (int, error) {
	a.bar.mu.Lock()
	defer a.bar.mu.Unlock()
	a.bar.erase()
	return a.w.Write(p)
}

// Stop erases the bar.
func (b *Bar) Stop() {
	close(b.stop)
	b.drawing.Wait()
	b.mu.Lock()
	defer b.mu.Unlock()
	b.erase()
}
