package main

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

//go:embed baselines
var baselines embed.FS

func (b *bench) unpack(name string) (path string, err error) {
	source, err := baselines.ReadFile("baselines/" + name)
	path = filepath.Join(b.scratch, name)
	return path, errors.Join(err, os.WriteFile(path, source, 0o600))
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
	source, err := b.unpack(name + ".c")
	if err != nil {
		return "", err
	}
	program = filepath.Join(b.scratch, name)
	_, err = output(nil, "cc", append([]string{"-o", program, source}, flags...)...)
	return program, err
}

// rots is the compiled rots.c.
type rots string

func (b *bench) rots() (rots, error) {
	program, err := b.compile("rots", "-O3", "-march=native")
	return rots(program), err
}

// search returns the line that rots.c prints. It starts at random, so relabelling would change nothing.
func (r rots) search(in instance, limit time.Duration, seed int) (string, error) {
	return output(nil, string(r), in.path, fmt.Sprint(limit.Seconds()), strconv.Itoa(seed))
}

func (r rots) run(in instance, limit time.Duration, seed int) (run, error) {
	line, err := r.search(in, limit, seed)
	if err != nil {
		return run{}, err
	}
	return parseRots(in, line)
}

func parseRots(in instance, line string) (found run, err error) {
	var objective float64
	_, err = fmt.Sscanf(line, "objective %f steps %d seconds %f", &objective, &found.iterations, &found.seconds)
	found.gap = in.gap(objective)
	return found, err
}

// peerAnswer is what SciPy found.
type peerAnswer struct {
	Objective, Seconds float64
	Permutation        []int
}

// scipy runs a job of scipy_peers.py on one thread.
func (b *bench) scipy(args ...string) (answer peerAnswer, err error) {
	script, err := b.unpack("scipy_peers.py")
	if err != nil {
		return answer, err
	}
	out, err := output(append(blasEnvironment(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"), b.python, append([]string{script}, args...)...)
	if err != nil {
		return answer, err
	}
	return answer, json.Unmarshal([]byte(out), &answer)
}
