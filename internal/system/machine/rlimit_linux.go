package machine

import (
	"fmt"
	"os"
	"syscall"
)

// fromAddressSpace returns what is left under "ulimit -v". The Go runtime
// reserves over a gigabyte of addresses at start, which counts against it.
func fromAddressSpace() (uint64, error) {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_AS, &limit); err != nil {
		return 0, err
	}
	var pages uint64
	if statm, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(statm), &pages) // Unknown counts as none.
	}
	used := min(pages*uint64(os.Getpagesize()), limit.Cur-1)
	return limit.Cur - used, nil
}
