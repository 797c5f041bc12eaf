package main

import (
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

//go:embed baselines
var baselines embed.FS

// unpackPeers puts the baselines in the scratch folder, so that the benchmark runs from anywhere.
func (b *bench) unpackPeers() error {
	sources, err := fs.Sub(baselines, "baselines")
	if err != nil {
		return err
	}
	return os.CopyFS(b.Scratch, sources)
}

func output(environment []string, program string, args ...string) (string, error) {
	var messages strings.Builder
	command := exec.Command(program, args...)
	command.Env, command.Stderr = environment, &messages
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", filepath.Base(program), err, strings.TrimSpace(messages.String()))
	}
	return string(out), nil
}

// compile builds one of the C baselines.
func (b *bench) compile(name string, flags ...string) (program string, err error) {
	program = filepath.Join(b.Scratch, name)
	_, err = output(nil, "cc", append([]string{"-o", program, program + ".c"}, flags...)...)
	return program, err
}

// rots is the compiled rots.c.
type rots string

func (b *bench) rots() (rots, error) {
	program, err := b.compile("rots", "-O3", "-march=native")
	return rots(program), err
}

// optionalRots returns "" after a note, if there is no C compiler.
func (b *bench) optionalRots() rots {
	peer, err := b.rots()
	if err != nil {
		fmt.Fprintf(b.Out, "rots.c is left out: %v\n", err)
		return ""
	}
	return peer
}

// run does not relabel the instance: rots.c starts at random, so that would change nothing.
func (r rots) run(in instance, limit time.Duration, seed int) (found run, err error) {
	line, err := output(nil, string(r), in.path, fmt.Sprint(limit.Seconds()), strconv.Itoa(seed))
	if err != nil {
		return run{}, err
	}
	_, err = fmt.Sscanf(line, "objective %f steps %d seconds %f", &found.objective, &found.iterations, &found.seconds)
	found.gap = in.gap(found.objective)
	return found, err
}

// peerAnswer is what SciPy found.
type peerAnswer struct {
	Objective, Seconds float64
	Permutation        []int
}

// scipy runs a job of scipy_peers.py on one thread.
func (b *bench) scipy(args ...string) (answer peerAnswer, err error) {
	script := filepath.Join(b.Scratch, "scipy_peers.py")
	out, err := output(append(blasEnvironment(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"), b.Python, append([]string{script}, args...)...)
	if err != nil {
		return answer, err
	}
	return answer, json.Unmarshal([]byte(out), &answer)
}
