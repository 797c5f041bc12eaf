package kernels

import (
	"fmt"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/permopt/permopt/kernels/asm"
)

// Level names an instruction set. The zero value picks the widest that the CPU has.
type Level uint8

// The levels.
const (
	Auto Level = iota
	Go
	NEON
	AVX2
	AVX512
)

var levelNames = [...]string{Auto: "auto", Go: "go", NEON: "neon", AVX2: "avx2", AVX512: "avx512"}

// sets holds the kernels of each level that this build and CPU can run, and nil for the others.
var sets, best = detect()

// hasVNNI says that AVX512 may use the kernels that need it. They give the same results as the others.
var hasVNNI = cpuid.CPU.Supports(cpuid.AVX512VNNI)

func (l Level) usesVNNI() bool {
	l, _ = l.Resolve()
	return l == AVX512 && hasVNNI
}

func detect() (found [len(levelNames)]*asm.Set, widest Level) {
	found[Go], found[NEON] = &portable, asm.NEON
	if cpuid.CPU.Supports(cpuid.AVX, cpuid.AVX2, cpuid.FMA3) {
		found[AVX2] = asm.AVX2
		if cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ, cpuid.AVX512VL) {
			found[AVX512] = asm.AVX512
		}
	}
	for level, set := range found {
		if set != nil {
			widest = Level(level)
		}
	}
	found[Auto] = found[widest]
	return found, widest
}

// Supported lists the levels that this build can run on this CPU, narrowest first.
func Supported() []Level {
	var levels []Level
	for level := Go; level <= AVX512; level++ {
		if sets[level] != nil {
			levels = append(levels, level)
		}
	}
	return levels
}

// ParseLevel reads a level's name, in any case.
func ParseLevel(name string) (Level, error) {
	level := slices.Index(levelNames[:], strings.ToLower(name))
	if level < 0 {
		return Auto, fmt.Errorf("unknown kernel level %q; the levels are %s", name, strings.Join(levelNames[:], ", "))
	}
	return Level(level), nil
}

// Resolve turns Auto into the widest level. A level that cannot run here is an error.
func (l Level) Resolve() (Level, error) {
	if l == Auto {
		return best, nil
	}
	if int(l) >= len(sets) || sets[l] == nil {
		return Auto, fmt.Errorf("kernel level %v is not available on this CPU and build, which offer %v", l, Supported())
	}
	return l, nil
}

func (l Level) String() string {
	if int(l) >= len(levelNames) {
		return fmt.Sprintf("Level(%d)", uint8(l))
	}
	return levelNames[l]
}

func (l Level) set() *asm.Set {
	if int(l) >= len(sets) || sets[l] == nil {
		return &portable
	}
	return sets[l]
}

// familyAt returns a family's kernels for a level, or its portable ones if the level cannot run here.
func familyAt[Family any](level Level, levels *asm.Levels[Family], portable *Family) *Family {
	level, _ = level.Resolve()
	switch level {
	case NEON:
		return &levels.NEON
	case AVX2:
		return &levels.AVX2
	case AVX512:
		return &levels.AVX512
	}
	return portable
}
