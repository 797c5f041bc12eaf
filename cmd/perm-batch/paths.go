package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/system/replace"
)

// expand replaces patterns such as shard-*.jsonl with the files that they match, for shells that do not.
// The name of a file stays as it is, and so does a pattern without matches, which is then reported as missing.
func expand(args []string) (paths []string) {
	for _, arg := range args {
		matches := matchesOf(arg, "")
		if pattern, sheet, ok := strings.Cut(arg, "#"); ok && matches == nil {
			matches = matchesOf(pattern, "#"+sheet)
		}
		if _, err := os.Lstat(text.FilePath(arg)); err == nil || matches == nil {
			matches = []string{arg}
		}
		paths = append(paths, matches...)
	}
	return paths
}

func matchesOf(pattern, suffix string) (paths []string) {
	if !strings.ContainsAny(pattern, "*?[") {
		return nil
	}
	hidden := func(path string) bool { return strings.HasPrefix(filepath.Base(path), ".") }
	matches, _ := filepath.Glob(pattern) // A malformed pattern matches nothing.
	for _, path := range matches {
		if !hidden(path) || hidden(pattern) {
			paths = append(paths, path+suffix)
		}
	}
	return paths
}

// A target is a file that a flag writes. Its path is "" if the flag was not given.
type target struct{ flag, path string }

// refuseClashes keeps a slip from costing a file: no target may be an input, or another target.
func refuseClashes(inputs []string, targets ...target) error {
	targets = slices.DeleteFunc(targets, func(t target) bool { return t.path == "" || t.path == "-" })
	for k, t := range targets {
		for _, input := range inputs {
			input = text.FilePath(input)
			if exists(input) && replace.Same(t.path, input) {
				return fmt.Errorf("--%s %s is an input too", t.flag, t.path)
			}
		}
		for _, other := range targets[:k] {
			if replace.Same(t.path, other.path) {
				return fmt.Errorf("--%s and --%s name the same file, %s", other.flag, t.flag, t.path)
			}
		}
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// refuseLoneMissing fails before an output is emptied for the sake of one input that does not exist.
func refuseLoneMissing(inputs []string) error {
	if len(inputs) != 1 || inputs[0] == "-" || exists(text.FilePath(inputs[0])) {
		return nil
	}
	_, err := spell.Open(inputs[0])
	return failed(err)
}
