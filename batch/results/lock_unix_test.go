//go:build unix

package results

import (
	"errors"
	"testing"

	"golang.org/x/sys/unix"
)

func TestOnlyAHeldLockStopsABatch(t *testing.T) {
	for _, errno := range []unix.Errno{unix.ENOLCK, unix.ENOSYS, unix.EOPNOTSUPP, unix.EINVAL, 524} {
		if err := lockFault(errno); err != nil {
			t.Errorf("%v gave %v", errno, err)
		}
	}
	for _, errno := range []unix.Errno{unix.EWOULDBLOCK, unix.EACCES} {
		if err := lockFault(errno); !errors.Is(err, errLocked) {
			t.Errorf("%v gave %v", errno, err)
		}
	}
}
