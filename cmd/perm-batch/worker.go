package main

import (
	"cmp"
	"io"
	"os"
	"os/signal"
	"runtime"
	"time"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/batch/results"
)

func newWorker() *cobra.Command {
	return &cobra.Command{
		Use:     "worker",
		Short:   "Serve the Python package, over standard input and output",
		Example: "  perm-batch worker < /dev/null",
		Hidden:  true,
		Args:    needs(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			// Ctrl-C reaches the whole process group, and what it means is for the client to say.
			signal.Notify(make(chan os.Signal, 1), os.Interrupt)
			go exitWithParent(os.Getppid())
			defer runtime.KeepAlive(tuneCollector(0))
			return failed(batch.Serve(cmd.InOrStdin(), cmd.OutOrStdout(), writeLine))
		},
	}
}

func writeLine(out io.Writer, r *batch.Result) error {
	w := results.NewWriter(out, results.JSONL, nil)
	return cmp.Or(w.Write(r), w.Close())
}

// exitWithParent covers a client that dies while a fork of it keeps the pipes open. Windows has no forks, and
// never changes a process's parent.
func exitWithParent(parent int) {
	for runtime.GOOS != "windows" {
		time.Sleep(time.Second)
		if os.Getppid() != parent {
			os.Exit(exitFailed)
		}
	}
}
