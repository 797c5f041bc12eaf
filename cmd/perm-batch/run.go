package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/batch/results"
	"github.com/permopt/permopt/cmd/perm-batch/internal/progress"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/system/machine"
	"github.com/permopt/permopt/qap"
)

// runFlags is the flags that concern a batch as a whole.
type runFlags struct {
	output                   *outputFlags
	profiles                 *profileFlags
	resume                   bool
	workers                  int
	memory, shard, bestKnown string
	matrix                   string // where the table of all pairs goes
}

func addRunFlags(cmd *cobra.Command) *runFlags {
	f, flags := &runFlags{output: addOutputFlags(cmd)}, cmd.Flags()
	flags.BoolVar(&f.resume, "resume", false, "skip the jobs that the --out file already holds")
	flags.StringVar(&f.bestKnown, "best-known", "", "CSV `FILE` with the columns name,best_known; fills gap")
	flags.IntVar(&f.workers, "workers", 0, "use `N` cores in all (default: every core)")
	flags.StringVar(&f.memory, "memory", "", "`SIZE`, such as 4G, that running jobs must fit in\n(default: from the machine or container)")
	flags.StringVar(&f.shard, "shard", "", "run share `I/N`, counted from 0; auto asks the cluster")
	f.profiles = addProfileFlags(cmd)
	return f
}

func (f *runFlags) options() (o batch.Options, err error) {
	o.Workers, o.Overwrite = f.workers, f.output.overwrite || f.resume
	for _, t := range append(f.targets(), target{path: f.bestKnown}) {
		if t.path != "" {
			o.Reserved = append(o.Reserved, t.path)
		}
	}
	if f.memory != "" {
		if o.Memory, err = machine.ParseBytes(f.memory); err != nil {
			return o, fmt.Errorf("--memory: %w", err)
		}
	}
	if f.shard != "" {
		if o.Shard, o.Shards, err = machine.ParseShard(f.shard, os.Getenv); err != nil {
			return o, fmt.Errorf("--shard: %w", err)
		}
	}
	if f.bestKnown != "" {
		table, err := format.LoadBestKnown(f.bestKnown)
		if err != nil {
			return o, fmt.Errorf("--best-known: %w", err)
		}
		o.BestKnown = func(name string) (permopt.Value, bool) {
			known, ok := table.Lookup(name)
			if known.IsInt {
				return qap.Int(known.Int), ok
			}
			return qap.Float(known.Value), ok
		}
	}
	return o, o.Validate()
}

func (f *runFlags) targets() []target {
	return append(f.profiles.targets(), f.output.target(), target{"write-matrix", f.matrix})
}

// guard runs before any file is touched.
func (f *runFlags) guard(inputs []string, defaults *batch.Job) error {
	if err := refuseClashes(slices.Concat(inputs, defaults.Files(), []string{f.bestKnown}), f.targets()...); err != nil {
		return err
	}
	if err := f.profiles.check(f.output.overwrite); err != nil || f.output.path == "" {
		return err
	}
	return refuseLoneMissing(inputs)
}

func (f *runFlags) mode(format results.Format) (results.Mode, error) {
	switch {
	case f.resume && f.output.path == "":
		return 0, errors.New("--resume needs --out FILE")
	case f.resume && f.output.overwrite:
		return 0, errors.New("--resume keeps the file and --overwrite empties it: give one of them")
	case f.resume && format == results.Table:
		return 0, errors.New("--resume needs the format jsonl or csv")
	case strings.HasSuffix(strings.ToLower(f.output.path), ".gz"):
		return 0, errors.New("--out cannot be packed while it grows: leave off .gz, and gzip the file afterwards")
	case f.resume:
		return results.Resume, nil
	case f.output.overwrite:
		return results.Overwrite, nil
	}
	return results.Create, nil
}

// sink is where a batch's results go: a results.File or a results.Writer.
type sink interface {
	Write(*batch.Result) error
	Close() error
}

func (f *runFlags) batch(cmd *cobra.Command, jobs iter.Seq[*batch.Job]) error {
	options, err := f.options()
	if err != nil {
		return err
	}
	format, err := f.output.formatFor(cmd)
	if err != nil {
		return err
	}
	mode, err := f.mode(format)
	if err != nil {
		return err
	}
	stopProfiles, err := f.profiles.start()
	if err != nil {
		return err
	}
	ctx, abort := interruptible()
	defer abort(nil)
	defer tuneCollector(options.Memory)()

	var terminal io.Writer
	if isTerminal(cmd.ErrOrStderr()) && os.Getenv("TERM") != "dumb" {
		terminal = cmd.ErrOrStderr()
	}
	bar, count := progress.Start(terminal), &tally{started: time.Now()}
	warnings := &notices{out: bar.Above(cmd.ErrOrStderr())}
	options.Listed = bar.SetTotal
	if terminal != nil {
		options.Progress = bar.Show
	}
	if isTerminal(cmd.ErrOrStderr()) {
		files := &notices{out: warnings.out}
		options.Opened = func(summary string) { files.say("", summary) }
	}
	var table pairTable
	var out sink = results.NewWriter(bar.Above(cmd.OutOrStdout()), format, abort)
	if f.output.path != "" {
		file, err := results.Open(f.output.path, format, mode, abort)
		if err != nil {
			bar.Stop()
			return errors.Join(err, stopProfiles())
		}
		out, options.Stored = file, file.Stored
		options.Skip = func(r *batch.Result) bool {
			held := file.Skip(r)
			if held {
				if f.matrix != "" {
					table.add(file.Stored(r.Key))
				}
				count.skipped.Add(1)
				bar.Step(r.ID, r.Seed)
			}
			return held
		}
	}
	err = batch.Run(ctx, jobs, options, func(r *batch.Result) error {
		if f.matrix != "" {
			table.add(r)
		}
		count.add(r)
		bar.Step(r.ID, r.Seed)
		warnings.warn(r)
		return out.Write(r)
	})
	errOut := out.Close()
	bar.Stop()
	warnings.countSkipped()
	if err := cmp.Or(errOut, stopProfiles()); err != nil {
		return failed(err)
	}
	err = count.finish(cmd, err, f.output.path, format == results.Table && f.output.path == "")
	switch {
	case f.matrix == "":
	case err != nil:
		say(cmd, "%s was not written, as some pairs have no result", f.matrix)
	default:
		return table.write(f.matrix, options.Overwrite)
	}
	return err
}

var errInterrupted = errors.New("interrupted")

// interruptible returns a context that Ctrl-C, SIGTERM and their kin end. A second Ctrl-C or SIGTERM
// kills the process, unless it comes at once: timeout(1) and Slurm signal both a process and its group.
func interruptible() (context.Context, context.CancelCauseFunc) {
	signal.Ignore(syscall.SIGPIPE) // A closed pipe is then an error to report, rather than a silent death.
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	// These may come again and again, and stay caught. One that is ignored, as under nohup, stays so.
	lastCalls := make(chan os.Signal, 1)
	for _, s := range lastCallSignals {
		if !signal.Ignored(s) {
			signal.Notify(lastCalls, s)
		}
	}
	go func() {
		defer signal.Stop(signals)
		select {
		case <-signals:
		case <-lastCalls:
		case <-ctx.Done():
			signal.Stop(lastCalls)
			return
		}
		cancel(errInterrupted)
		time.Sleep(time.Second)
	}()
	return ctx, cancel
}
