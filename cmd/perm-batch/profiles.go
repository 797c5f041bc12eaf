package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"runtime/trace"

	"github.com/spf13/cobra"
)

type profileFlags struct{ cpu, memory, trace string }

func addProfileFlags(cmd *cobra.Command) *profileFlags {
	f := new(profileFlags)
	cmd.Flags().StringVar(&f.cpu, "cpuprofile", "", "write a CPU profile to `FILE`")
	cmd.Flags().StringVar(&f.memory, "memprofile", "", "write an allocation profile to `FILE`")
	cmd.Flags().StringVar(&f.trace, "trace", "", "write an execution trace to `FILE`")
	return f
}

// start begins the profiles that were asked for. Like go test, it replaces their files.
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
