package main

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"runtime/trace"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/internal/system/replace"
)

type profileFlags struct{ cpu, memory, trace string }

func addProfileFlags(cmd *cobra.Command) *profileFlags {
	f := new(profileFlags)
	cmd.Flags().StringVar(&f.cpu, "cpuprofile", "", "write a CPU profile to `FILE`")
	cmd.Flags().StringVar(&f.memory, "memprofile", "", "write an allocation profile to `FILE`")
	cmd.Flags().StringVar(&f.trace, "trace", "", "write an execution trace to `FILE`")
	return f
}

func (f *profileFlags) targets() []target {
	return []target{{"cpuprofile", f.cpu}, {"memprofile", f.memory}, {"trace", f.trace}}
}

// check lets a profile replace an earlier one, as in go test. Any other file needs --overwrite.
func (f *profileFlags) check(overwrite bool) error {
	for _, t := range f.targets() {
		if t.path == "" {
			continue
		}
		if err := replace.Check(t.path, overwrite || isProfile(t.path)); err != nil {
			return fmt.Errorf("--%s: %w", t.flag, err)
		}
	}
	return nil
}

// isProfile recognises an execution trace by its header, and a pprof file by an entry of its
// table of strings: field 6 of the gzipped protobuf.
func isProfile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // The file was only read.
	in := bufio.NewReader(file)
	if head, _ := in.Peek(16); bytes.HasPrefix(head, []byte("go 1.")) && bytes.Contains(head, []byte(" trace\x00")) {
		return true
	}
	unpacked, err := gzip.NewReader(in)
	if err != nil {
		return false
	}
	const mostBytes = 16 << 20
	data, _ := io.ReadAll(io.LimitReader(unpacked, mostBytes))
	return bytes.Contains(data, []byte("\x32\x0bnanoseconds")) || bytes.Contains(data, []byte("\x32\x0dalloc_objects"))
}

// start begins the profiles that were asked for.
func (f *profileFlags) start() (stop func() error, err error) {
	var stops []func() error
	stop = func() (err error) {
		for _, next := range stops {
			err = errors.Join(err, next())
		}
		return err
	}
	for _, p := range []struct {
		flag, path string
		begin, end func(io.Writer) error
	}{
		{"cpuprofile", f.cpu, pprof.StartCPUProfile, func(io.Writer) error { pprof.StopCPUProfile(); return nil }},
		{"trace", f.trace, trace.Start, func(io.Writer) error { trace.Stop(); return nil }},
		{"memprofile", f.memory, func(io.Writer) error { return nil }, writeAllocations},
	} {
		if p.path == "" {
			continue
		}
		file, err := os.Create(p.path)
		if err == nil {
			stops = append(stops, func() error { return errors.Join(p.end(file), file.Close()) })
			err = p.begin(file)
		}
		if err != nil {
			return nil, errors.Join(fmt.Errorf("--%s: %w", p.flag, err), stop())
		}
	}
	return stop, nil
}

func writeAllocations(w io.Writer) error {
	runtime.GC() // The profile is as of the last collection.
	return pprof.Lookup("allocs").WriteTo(w, 0)
}
