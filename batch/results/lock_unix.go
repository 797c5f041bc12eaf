//go:build unix

package results

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// lock takes a lock that ends with the process, however that ends.
func lock(file *os.File) error {
	for {
		if err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB); !errors.Is(err, unix.EINTR) {
			return lockFault(err)
		}
	}
}

// lockFault keeps only the news that another process has the lock, which flock on top of fcntl may give as
// EACCES. Cluster file systems without locks refuse in many ways: ENOLCK, ENOSYS, EINVAL, or Cray's 524.
func lockFault(err error) error {
	if errors.Is(err, unix.EWOULDBLOCK) || errors.Is(err, unix.EACCES) {
		return errLocked
	}
	return nil
}
