package results

import (
	"errors"
	"math"
	"os"

	"golang.org/x/sys/windows"
)

// lock takes a lock that ends with the process, however that ends. Windows
// keeps readers out of a locked range, so the range lies far past the end.
func lock(file *os.File) error {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: math.MaxInt32})
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return errLocked
	}
	return nil // Some network shares have no locks.
}
