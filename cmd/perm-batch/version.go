package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/permopt/permopt/internal/system/machine"
	"github.com/permopt/permopt/kernels"
)

// release is set by scripts/release.sh.
var release string

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(release, info.Main.Version, "(devel)")
	}
	return cmp.Or(release, "(devel)")
}

func newVersion() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Show the version, the CPU and the kernel level in use",
		Example: "  perm-batch version",
		Args:    needs(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			level, err := kernels.Auto.Resolve()
			if err == nil {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "perm-batch %s, %s %s/%s\ncpu:     %s\nkernel:  %v of %v\nworkers: %d\nmemory:  %s\n",
					version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, cmp.Or(cpuid.CPU.BrandName, "unknown"),
					level, kernels.Supported(), machine.Cores(), machine.FormatBytes(machine.Budget()))
			}
			return failed(err)
		},
	}
}
