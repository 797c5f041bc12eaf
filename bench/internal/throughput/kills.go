//go:build linux

package throughput

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"
)

var timing = regexp.MustCompile(`"seconds":[^,]*,`)

// wholeLines counts the lines of a file, apart from a torn last one.
func wholeLines(path string, timed bool) (map[string]int, error) {
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if !timed {
		data = timing.ReplaceAll(data, nil)
	}
	lines := map[string]int{}
	for line := range strings.Lines(string(data)) {
		if strings.HasSuffix(line, "\n") {
			lines[line]++
		}
	}
	return lines, nil
}

// surplus counts the lines that a has more of than b.
func surplus(a, b map[string]int) (count int) {
	for line, times := range a {
		count += max(0, times-b[line])
	}
	return count
}

// kills resumes and kills a batch again and again, starting over whenever it completes.
func (b *bench) kills() error {
	const kills, jobs = 50, 1500
	list, clean, out := b.path("kills.jsonl"), b.path("clean.jsonl"), b.path("killed.jsonl")
	if err := writeInline(list, jobs, 12); err != nil {
		return err
	}
	args := func(out string) []string {
		return []string{list, "--method", "rots", "--iterations", "300", "--runs", "2", "--resume", "--out", out}
	}
	whole, err := b.solve(args(clean)...)
	if err != nil {
		return err
	}
	want, err := wholeLines(clean, false)
	if err != nil {
		return err
	}
	var before map[string]int
	var killed, completed, lost, wrong int
	for finished := false; killed < kills || !finished; {
		cmd := exec.Command(b.binary, append([]string{"solve"}, args(out)...)...)
		if err := cmd.Start(); err != nil {
			return err
		}
		timer := time.AfterFunc(rand.N(whole.wall/3), func() { _ = cmd.Process.Kill() }) // It may have ended.
		if killed >= kills {
			timer.Stop()
		}
		err := cmd.Wait()
		timer.Stop()
		finished = err == nil
		if !finished && cmd.ProcessState.Exited() {
			return err
		}
		after, errAfter := wholeLines(out, true)
		got, errGot := wholeLines(out, false)
		if err := errors.Join(errAfter, errGot); err != nil {
			return err
		}
		lost, before = lost+surplus(before, after), after
		if !finished {
			killed++
			continue
		}
		completed, lost, wrong, before = completed+1, lost+surplus(want, got), wrong+surplus(got, want), nil
		if err := os.Remove(out); err != nil {
			return err
		}
	}
	b.row("50 kills at random moments", "none lost, doubled or changed", lost+wrong == 0,
		"%d lost, %d doubled or changed, in %d batches of %d results", lost, wrong, completed, len(want))
	return nil
}
