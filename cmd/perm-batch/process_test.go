//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	ossignal "os/signal"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const tiny = `{"generate":"sko-like-8","method":"2opt"}` + "\n"

func TestSignalsWriteTheBestSoFar(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGXCPU} {
		if ossignal.Ignored(signal) && signal == syscall.SIGHUP {
			t.Log("SIGHUP is not tried, because the test runs under nohup")
			continue
		}
		t.Chdir(t.TempDir())
		cmd := exec.Command("perm-batch", "solve", "-", "--workers", "2")
		stdin, err := cmd.StdinPipe()
		must(t, err)
		stdout, err := cmd.StdoutPipe()
		must(t, err)
		must(t, cmd.Start())
		// Jobs start in order, so the long one has begun once the tiny one is reported. The list stays open.
		_, err = io.WriteString(stdin, `{"generate":"tai50a","time":"1h"}`+"\n"+tiny)
		must(t, err)
		lines := bufio.NewScanner(stdout)
		lines.Scan()
		must(t, cmd.Process.Signal(signal))
		lines.Scan()
		last := lines.Text()
		_ = cmd.Wait()
		if status := cmd.ProcessState.ExitCode(); status != 130 || !strings.Contains(last, `"stop":"interrupted"`) {
			t.Errorf("%v: status %d and %q", signal, status, last)
		}
	}
}

func TestKilledBatchResumes(t *testing.T) {
	t.Chdir(t.TempDir())
	args := func(out string) []string {
		return strings.Fields("solve --generate sko-like-12 --method rots --iterations 500 --runs 400 --resume --out " + out)
	}
	size := func() int64 {
		if info, err := os.Stat("killed.jsonl"); err == nil {
			return info.Size()
		}
		return 0
	}
	for range 4 {
		before, cmd := size(), exec.Command("perm-batch", args("killed.jsonl")...)
		must(t, cmd.Start())
		ended := make(chan error, 1)
		go func() { ended <- cmd.Wait() }()
		for size() <= before && len(ended) == 0 {
			time.Sleep(time.Millisecond)
		}
		_ = cmd.Process.Kill() // It may have finished.
		if err := <-ended; err != nil && cmd.ProcessState.Exited() {
			t.Fatal(err)
		}
	}
	untimed := func(out string) []string {
		if _, message, status := call(args(out)...); status != 0 {
			t.Fatal(message)
		}
		return slices.Sorted(strings.Lines(regexp.MustCompile(`"seconds":[^,]*`).ReplaceAllString(read(t, out), "")))
	}
	if got, want := untimed("killed.jsonl"), untimed("clean.jsonl"); len(want) != 400 || !slices.Equal(got, want) {
		t.Errorf("the killed batch has %d results, and differs from the clean one's %d", len(got), len(want))
	}
}

func TestFailedWriteStopsTheBatch(t *testing.T) {
	reader, closedPipe, err := os.Pipe()
	must(t, err)
	must(t, reader.Close())
	outputs := map[string]*os.File{"broken pipe": closedPipe}
	if full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0); err == nil {
		outputs["no space left"] = full
	}
	for cause, out := range outputs {
		var message strings.Builder
		cmd := exec.Command("perm-batch", "solve", "-", "--workers", "1")
		cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(tiny+`{"generate":"tai50a","time":"1h"}`), out, &message
		_ = cmd.Run()
		if cmd.ProcessState.ExitCode() != 1 || !strings.Contains(message.String(), "cannot write results") || !strings.Contains(message.String(), cause) {
			t.Errorf("%s: %v, %q", cause, cmd.ProcessState, message.String())
		}
		must(t, out.Close())
	}
}
