//go:build !linux

package machine

import "errors"

func fromAddressSpace() (uint64, error) { return 0, errors.ErrUnsupported }
