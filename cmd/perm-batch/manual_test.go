package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

var shBlock = regexp.MustCompile("(?ms)^```sh\r?\n(.*?)^```")

// commandsIn returns the lines of a text that start with perm-batch, or with the go command that runs it.
func commandsIn(text string) (commands []string) {
	for line := range strings.Lines(strings.ReplaceAll(text, "\\\n", " ")) {
		line = strings.Replace(strings.TrimSpace(line), "go run ./cmd/perm-batch ", "perm-batch ", 1)
		if strings.HasPrefix(line, "perm-batch ") {
			commands = append(commands, line)
		}
	}
	return commands
}

// runCommands runs shell commands in order, in a folder that holds only the examples.
func runCommands(t *testing.T, commands ...string) (output string) {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil || testing.Short() {
		t.Skip("needs bash and a full run")
	}
	t.Parallel()
	folder := t.TempDir()
	must(t, os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("../../examples")))
	for _, command := range commands {
		cmd := exec.Command("bash", "-o", "pipefail", "-c", command)
		cmd.Dir = folder
		out, err := cmd.CombinedOutput()
		if output += string(out); err != nil {
			t.Fatalf("%s: %v\n%s", command, err, out)
		}
	}
	return output
}

func TestCommandsInTheManual(t *testing.T) {
	pages, _ := filepath.Glob("../../docs/*.md")
	readmes, _ := filepath.Glob("../../README.md")
	for _, page := range append(append(pages, readmes...), "../../examples/README.md") {
		var commands []string
		for _, block := range shBlock.FindAllStringSubmatch(read(t, page), -1) {
			commands = append(commands, commandsIn(block[1])...)
		}
		if commands != nil {
			t.Run(strings.TrimPrefix(page, "../../"), func(t *testing.T) { runCommands(t, commands...) })
		}
	}
}

func TestExamplesInTheHelp(t *testing.T) {
	root := newRoot()
	manual := read(t, "../../docs/command-line.md")
	for _, cmd := range append(root.Commands(), root) {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !strings.Contains(manual, "`--"+f.Name) {
				t.Errorf("docs/command-line.md lacks --%s", f.Name)
			}
		})
		commands := commandsIn(cmd.Example)
		if commands != nil {
			t.Run(cmd.Name(), func(t *testing.T) { runCommands(t, commands...) })
		} else if cmd.Runnable() {
			t.Errorf("%s has no example", cmd.Name())
		}
	}
}

func TestPythonExample(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs python3")
	}
	const want = "free: [3, 1, 0, 2] 174\ntwo items held: [2, 0, 3, 1] 230\n"
	if got := runCommands(t, "python3 examples/python/quadratic_assignment.py"); got != want {
		t.Errorf("got %q", got)
	}
}
