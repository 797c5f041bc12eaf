package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

var (
	// example is an sh block, and the text block of its output if one follows at once.
	example = regexp.MustCompile("(?ms)^```sh\r?\n(.*?)^```\\s*(?:^```text\r?\n(.*?)^```)?")
	// timing is the column of seconds in a table of results.
	timing  = regexp.MustCompile(`\d+\.\d+ +(converged|budget|target|optimal)`)
	solving = regexp.MustCompile(`^perm-batch (solve|match|order|bandwidth|choose) `)
)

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

// shellWithExamples returns a function that runs shell commands in order, in a folder that holds only the examples.
func shellWithExamples(t *testing.T) func(commands ...string) (output string) {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil || testing.Short() {
		t.Skip("needs bash and a full run")
	}
	t.Parallel()
	folder := t.TempDir()
	must(t, os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("../../examples")))
	return func(commands ...string) (output string) {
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
}

func runCommands(t *testing.T, commands ...string) (output string) {
	t.Helper()
	return shellWithExamples(t)(commands...)
}

// checkShown wants each line that a page shows in the output, in that order. Spacing and seconds do not count, and
// "..." stands for any text.
func checkShown(t *testing.T, shown, output string) {
	t.Helper()
	plain := func(line string) string {
		return timing.ReplaceAllString(strings.Join(strings.Fields(line), " "), "$1")
	}
	rest := strings.Split(output, "\n")
	for line := range strings.Lines(shown) {
		if plain(line) == "" || plain(line) == "..." {
			continue
		}
		wanted := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(plain(line)), `\.\.\.`, ".*") + "$")
		found := slices.IndexFunc(rest, func(printed string) bool { return wanted.MatchString(plain(printed)) })
		if found < 0 {
			t.Errorf("the page shows\n%sbut the commands print\n%s", line, output)
			return
		}
		rest = rest[found+1:]
	}
}

func manualPages() []string {
	pages, _ := filepath.Glob("../../docs/*.md") // The pattern is valid.
	return append(pages, "../../README.md", "../../examples/README.md")
}

func TestLinksInTheManual(t *testing.T) {
	link, heading := regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`), regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation := regexp.MustCompile(`[^\w -]`)
	for _, page := range manualPages() {
		for _, found := range link.FindAllStringSubmatch(read(t, page), -1) {
			target, anchor := page, found[2]
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(page), found[1])
			}
			hasAnchor := func(title []string) bool {
				return anchor == strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-")
			}
			_, err := os.Stat(target)
			if err != nil || anchor != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(read(t, target), -1), hasAnchor) {
				t.Errorf("%s: the link %s leads nowhere", page, found[0][1:])
			}
		}
	}
}

func TestCommandsInTheManual(t *testing.T) {
	for _, page := range manualPages() {
		t.Run(strings.TrimPrefix(page, "../../"), func(t *testing.T) {
			run := shellWithExamples(t)
			for _, block := range example.FindAllStringSubmatch(read(t, page), -1) {
				commands, shown := commandsIn(block[1]), block[2]
				for k, command := range commands {
					if timing.MatchString(shown) && solving.MatchString(command) && !strings.Contains(command, "--format") {
						commands[k] += " --format table" // as on a terminal
					}
				}
				if commands != nil {
					checkShown(t, shown, run(commands...))
				}
			}
		})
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
