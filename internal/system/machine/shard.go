package machine

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// MaxShards bounds the number of shards.
const MaxShards = 1_000_000

// ParseShard reads "I/N", or "auto" for the share that the environment names.
func ParseShard(s string, getenv func(string) string) (index, count int, err error) {
	if strings.EqualFold(s, "auto") {
		index, count, err = clusterShard(getenv)
		if err != nil {
			return 0, 0, err
		}
	} else {
		left, right, _ := strings.Cut(s, "/")
		var errLeft, errRight error
		index, errLeft = strconv.Atoi(left)
		count, errRight = strconv.Atoi(right)
		if errLeft != nil || errRight != nil {
			return 0, 0, fmt.Errorf("%q is neither I/N, such as 0/4, nor auto", s)
		}
	}
	if count < 1 || count > MaxShards {
		return 0, 0, fmt.Errorf("the number of shards is %d, expected 1 to %d", count, MaxShards)
	}
	if index < 0 || index >= count {
		return 0, 0, fmt.Errorf("there is no share %d of %d: shares count from 0 to %d", index, count, count-1)
	}
	return index, count, nil
}

// clusterShard reads a Slurm array task or a pod of a Kubernetes Indexed Job. A task's share is its number
// modulo the count: a task that is submitted again is not told where its first array began.
func clusterShard(getenv func(string) string) (index, count int, err error) {
	// number returns the first of the variables that is set, or the fallback.
	number := func(fallback int, names ...string) int {
		for _, name := range names {
			if text := getenv(name); text != "" {
				value, parseErr := strconv.Atoi(text)
				if parseErr != nil || value < 0 {
					err = fmt.Errorf("%s is %q, expected a whole number", name, text)
				}
				return value
			}
		}
		return fallback
	}
	const unset = -1
	task, pod := number(unset, "SLURM_ARRAY_TASK_ID"), number(unset, "JOB_COMPLETION_INDEX")
	index, count = pod, number(unset, "PERMOPT_SHARDS", "JOB_COMPLETIONS", "JOB_COMPLETION_COUNT")
	switch {
	case err != nil:
	case task != unset && getenv("PERMOPT_SHARDS") != "":
		step := max(1, number(1, "PERMOPT_ARRAY_STEP"))
		index = task / step % max(1, count)
		if first, last := number(task, "SLURM_ARRAY_TASK_MIN"), number(task, "SLURM_ARRAY_TASK_MAX"); count > 0 && (last-first)/step >= count {
			err = fmt.Errorf("the tasks %d to %d cannot be of an array of %d shards, which is what PERMOPT_SHARDS says", first, last, count)
		}
	case task != unset:
		first, step := number(0, "SLURM_ARRAY_TASK_MIN"), max(1, number(1, "SLURM_ARRAY_TASK_STEP"))
		last := number(unset, "SLURM_ARRAY_TASK_MAX")
		span := (last-first)/step + 1
		count = number(span, "SLURM_ARRAY_TASK_COUNT")
		index = task / step % max(1, count)
		if last != unset && count != span {
			err = errors.New("the Slurm array has gaps: set PERMOPT_SHARDS to the number of shards in the whole array")
		} else if last == unset && getenv("SLURM_ARRAY_TASK_COUNT") == "" {
			err = errors.New("SLURM_ARRAY_TASK_ID is set but SLURM_ARRAY_TASK_COUNT is not")
		}
	case pod == unset:
		err = errors.New("auto needs a Slurm array job (SLURM_ARRAY_TASK_ID) or a Kubernetes Indexed Job (JOB_COMPLETION_INDEX)")
	case count == unset:
		err = errors.New("JOB_COMPLETION_INDEX is set, but a pod is not told how many there are: set PERMOPT_SHARDS to the Job's completions")
	}
	return index, count, err
}
