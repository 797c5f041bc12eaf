package main

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/klauspost/cpuid/v2"
	"github.com/spf13/cobra"

	"github.com/permopt/permopt/internal/system/machine"
	"github.com/permopt/permopt/internal/system/release"
	"github.com/permopt/permopt/kernels"
)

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
					release.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, cmp.Or(cpuid.CPU.BrandName, "unknown"),
					level, kernels.Supported(), machine.Cores(), machine.FormatBytes(machine.Budget()))
			}
			return failed(err)
		},
	}
}
