package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/internal/data/generate"
)

func newGen() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "gen NAME",
		Short: "Write a generated instance",
		Long:  "Write a QAP in QAPLIB's format, or a graph in Matrix Market's.\n\n" + generate.Names,
		Example: `  perm-batch gen tai100a --out tai100a.dat
  perm-batch gen sko-like-200 --seed 7 --out sko-like-200.dat.gz
  perm-batch gen 'K(9,3)' --out kneser.mtx`,
		Args: needs(1, 1),
		ValidArgsFunction: cobra.FixedCompletions(
			[]string{"tai50a", "tai100a", "tai64c", "tai256c", "tai-a-like-100", "tai-b-like-100", "sko-like-100", "mesh-10000"},
			cobra.ShellCompDirectiveNoFileComp),
	}
	output := addFileFlags(cmd, "out", "write to `FILE`")
	seed := cmd.Flags().Uint64("seed", 1, "seed `N` of a random instance, like the suffix -sN")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		name := args[0]
		if *seed != 1 {
			name = fmt.Sprintf("%s-s%d", name, *seed)
		}
		instance, err := generate.Parse(name)
		if err != nil {
			return err
		}
		return output.write(cmd, instance.Write)
	}
	return cmd
}
