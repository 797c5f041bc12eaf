package machine

import (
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
	if granted, err := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK")); err == nil && granted > 0 {
		cores = min(cores, granted)
	}
	if quotaIsOneCore(os.ReadFile) {
		return 1
	}
	return cores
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
