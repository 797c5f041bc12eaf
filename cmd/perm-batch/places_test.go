package main

import (
	"os/exec"
	"regexp"
	"strconv"
	"testing"
)

func TestMPIExampleGivesEachRankACoreOfItsOwn(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs python3")
	}
	// Rank 7 is silent here, and so is a last one, for which there is a fifth node.
	got := runCommands(t, `grep -Ev '^7,|,7,' examples/mpi/traffic.csv > traffic.csv`,
		"perm-batch solve --a traffic.csv --space tree:8x2x4:1,10,100 --method 2opt --write-pairs cores.csv --out result.jsonl",
		"python3 examples/mpi/rankfile.py cores.csv --cores 8 --sockets 2 --ranks 65")
	lines, cores := regexp.MustCompile(`(?m)^rank (\d+)=(\+n[0-4] slot=[01]:[0-7])$`).FindAllStringSubmatch(got, -1), map[string]bool{}
	for rank, line := range lines {
		if cores[line[2]] = true; line[1] != strconv.Itoa(rank) {
			t.Errorf("line %d is %q", rank, line[0])
		}
	}
	if len(lines) != 65 || len(cores) != 65 {
		t.Errorf("%d ranks on %d cores:\n%s", len(lines), len(cores), got)
	}
}
