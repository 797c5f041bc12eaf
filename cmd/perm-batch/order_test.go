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
