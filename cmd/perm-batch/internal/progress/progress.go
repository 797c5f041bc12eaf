// Package progress draws a batch's progress on a terminal.
package progress

import (
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
)

const redraw = 200 * time.Millisecond

// A Bar counts runs. It shows a spinner until it is told how many there are.
type Bar struct {
	terminal    io.Writer
	done, total atomic.Int64
	stop        chan struct{}
	drawing     sync.WaitGroup

	mu      sync.Mutex
	bar     *progressbar.ProgressBar
	sized   bool
	visible bool
}

// Start returns a Bar that draws on terminal until Stop. If terminal is nil, it draws nothing.
func Start(terminal io.Writer) *Bar {
	b := &Bar{terminal: terminal, stop: make(chan struct{})}
	if terminal != nil {
		b.bar = b.newBar(-1)
		b.drawing.Go(b.loop)
	}
	return b
}

func (b *Bar) newBar(total int64) *progressbar.ProgressBar {
	bar := progressbar.NewOptions64(total, progressbar.OptionSetWriter(b.terminal), progressbar.OptionSetWidth(30),
		progressbar.OptionShowCount(), progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionUseANSICodes(true),
		progressbar.OptionSetDescription("solving"))
	bar.StartWithoutRender()
	return bar
}

// Step counts a run as done.
func (b *Bar) Step() { b.done.Add(1) }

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
	if total := b.total.Load(); total > 1 && !b.sized { // A lone run keeps the spinner and its clock.
		b.bar, b.sized = b.newBar(total), true
	}
	_ = b.bar.Set64(b.done.Load()) // A terminal that has gone must not end the batch.
	b.visible = true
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
