// Package machine finds out what the machine, its container and its cluster
// allow this process to use.
package machine

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Budget returns the bytes that jobs may take, which leaves room for the files that they share and for garbage.
func Budget() int64 { return memory() / 5 * 4 }

// memory returns the bytes that this process may use: the least of the
// machine's memory, the container's limit, the cap on address space and what
// Slurm granted.
func memory() int64 {
	least := uint64(math.MaxInt64)
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup, fromAddressSpace, fromSlurm} {
		if limit, err := source(); err == nil && limit > 0 {
			least = min(least, limit)
		}
	}
	return int64(least)
}

// fromSlurm covers clusters that enforce their limits by polling, without cgroups.
func fromSlurm() (uint64, error) { return slurmMemory(os.Getenv), nil }

// slurmMemory returns the bytes of --mem, --mem-per-cpu or --mem-per-gpu, or 0.
func slurmMemory(getenv func(string) string) uint64 {
	number := func(name string) uint64 { return uint64(positive(getenv(name))) }
	return cmp.Or(
		number("SLURM_MEM_PER_NODE"),
		number("SLURM_MEM_PER_CPU")*uint64(max(1, slurmCores(getenv))),
		number("SLURM_MEM_PER_GPU")*max(1, number("SLURM_GPUS_ON_NODE")),
	) << 20
}

// ParseBytes reads an amount such as 512M, 1.5GB or 4GiB. As in Slurm, every
// unit is a power of 1024.
func ParseBytes(s string) (int64, error) {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(s)), "B"), "I")
	scale := 1.0
	if number != "" {
		if power := strings.IndexByte("KMGT", number[len(number)-1]); power >= 0 {
			number, scale = number[:len(number)-1], math.Pow(1024, float64(power+1))
		}
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if bytes := value * scale; err == nil && bytes >= 1 && bytes < math.MaxInt64 {
		return int64(bytes), nil
	}
	return 0, fmt.Errorf("%q is not an amount of memory such as 512M or 4G", s)
}

// FormatBytes writes an amount for a message.
func FormatBytes(bytes int64) string {
	if bytes < 1024 {
		return fmt.Sprintf("%d bytes", bytes)
	}
	value, unit := float64(bytes)/1024, 0
	for ; value >= 1024; unit++ {
		value /= 1024
	}
	return fmt.Sprintf("%.1f %ciB", value, "KMGTPE"[unit])
}
