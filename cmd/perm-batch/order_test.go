package main

import (
	"strings"
	"testing"
)

// The objectives are real numbers, which both formats of results must carry whole.
func TestOrdersAndChoicesAreCheckedAndResumed(t *testing.T) {
	commands := []string{`printf ',a,b,c\na,0,0,2\nb,0,0,1.5\nc,2,1.5,0\n' > t.csv`}
	for _, out := range []string{"r.csv", "r.jsonl"} {
		commands = append(commands,
			"perm-batch order t.csv --write-order o.txt --overwrite --out o"+out+" 2>/dev/null",
			"perm-batch choose t.csv --k 2 --write-chosen c.txt --overwrite --out c"+out+" 2>/dev/null",
			"rm o.txt c.txt",
			"perm-batch order t.csv --write-order o.txt --resume --out o"+out+" 2>/dev/null",
			"perm-batch choose t.csv --k 2 --write-chosen c.txt --resume --out c"+out+" 2>/dev/null",
			"perm-batch eval t.csv o"+out, "perm-batch eval --kind order t.csv o.txt",
			"perm-batch eval --k 2 t.csv c"+out, "perm-batch eval --kind choose --k 2 t.csv c.txt",
			"perm-batch merge o"+out+` --format jsonl 2>/dev/null | grep -o '"initial":[0-9.]*'`,
		)
	}
	if got, want := runCommands(t, commands...), strings.Repeat("3.5\n3.5\n2\n2\n\"initial\":5.5\n", 2); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestTablesOfPointsAreOrderedCheckedAndResumed(t *testing.T) {
	const (
		table  = "--points t.csv --skip-columns id --metric manhattan "
		sorted = "perm-batch order " + table + "--criterion path --both --write-matrix s.csv --write-picture s.svg --out o.csv "
		chosen = "perm-batch choose " + table + "--criterion spread --k 3 --write-picture c.png --out c.jsonl "
	)
	got := runCommands(t,
		`printf 'name,id,x,y,z\n=a,7,0,50,1\nb,3,9,59,10\nc,5,2,52,3\nd,1,5,55,6\n' > t.csv`,
		sorted+"2>/dev/null", chosen+"2>/dev/null", "rm s.csv s.svg c.png",
		sorted+"--resume 2>/dev/null", chosen+"--resume 2>/dev/null", "cat s.csv", "ls s.svg c.png",
		"perm-batch eval "+table+"--criterion path o.csv", "perm-batch eval "+table+"--criterion spread --k 3 c.jsonl",
		"perm-batch merge o.csv --format jsonl 2>/dev/null | grep -o '\"column_labels[^]]*]'",
		"! perm-batch eval "+table+"--standardize --criterion path o.csv >/dev/null 2>&1",
		"! perm-batch order --points t.csv --write-matrix t.csv --overwrite >/dev/null 2>&1",
	)
	want := ",x,z,y\n'=a,0,1,50\nc,2,3,52\nd,5,6,55\nb,9,10,59\nc.png\ns.svg\n27\n12\n\"column_labels\":[\"x\",\"z\",\"y\"]\n"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestTheArcsToRemoveAreListed(t *testing.T) {
	got := runCommands(t,
		`printf 'winner,loser\na,b\na,b\nb,c d\nb,c d\nc d,a\nx,y\n' > games.csv`,
		`perm-batch order games.csv --criterion feedback --bound --write-arcs arcs.csv 2>/dev/null | grep -o '"groups[^]]*]\|"lower_bound":[0-9]*'`,
		"cat arcs.csv",
	)
	if want := "\"groups\":[0,0,0,1,1]\n\"lower_bound\":1\nsource,target,weight\n\"c d\",a,1\n"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
