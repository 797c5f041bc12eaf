package machine

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"strconv"
)

// Cores returns the number of cores that this process may keep busy. GOMAXPROCS already respects
// CPU affinity and the container's quota, but never goes below two for a quota, and knows nothing of
// Slurm clusters that do not pin their tasks.
func Cores() int {
	cores := runtime.GOMAXPROCS(0)
	if granted := slurmCores(os.Getenv); granted > 0 {
		cores = min(cores, granted)
	}
	if quotaIsOneCore(os.ReadFile) {
		return 1
	}
	return cores
}

// slurmCores returns those of the task, or else all that the job has on this node, or 0.
func slurmCores(getenv func(string) string) int {
	return cmp.Or(positive(getenv("SLURM_CPUS_PER_TASK")), positive(getenv("SLURM_CPUS_ON_NODE")))
}

// positive returns 0 for any text but a positive whole number.
func positive(text string) int {
	if value, err := strconv.ParseUint(text, 10, 31); err == nil {
		return int(value)
	}
	return 0
}

// quotaIsOneCore reads the quota as a container sees it, under cgroups version 2 or 1.
func quotaIsOneCore(read func(string) ([]byte, error)) bool {
	limit, err := read("/sys/fs/cgroup/cpu.max")
	if err != nil {
		quota, _ := read("/sys/fs/cgroup/cpu/cpu.cfs_quota_us")
		period, _ := read("/sys/fs/cgroup/cpu/cpu.cfs_period_us")
		limit = fmt.Appendf(nil, "%s %s", quota, period)
	}
	var quota, period int64
	_, err = fmt.Sscan(string(limit), &quota, &period)
	return err == nil && quota > 0 && quota <= period
}
