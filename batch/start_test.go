package batch

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"
)

func TestPartialStartIsCompletedWheneverItsPairCouldBeFixed(t *testing.T) {
	inFolder(t)
	r, completed := rand.New(rand.NewPCG(1, 1)), 0
	for range 200 {
		forbidden := [][2]int{}
		for range 3 + r.IntN(6) {
			forbidden = append(forbidden, [2]int{r.IntN(4), r.IntN(4)})
		}
		list, _ := json.Marshal(forbidden)
		if err := os.WriteFile("pair.csv", fmt.Appendf(nil, "%d,%d\n", r.IntN(4), r.IntN(4)), 0o666); err != nil {
			t.Fatal(err)
		}
		job := fmt.Sprintf(`{%s,"method":"2opt","forbidden":%s,`, four, list)
		if solveOne(t, job+`"fixed":"pair.csv"}`).Status != OK {
			continue
		}
		completed++
		if got := solveOne(t, job+`"start":"pair.csv"}`); got.Status != OK {
			t.Errorf("with %s forbidden: %s", list, got.Error)
		}
	}
	if completed < 50 {
		t.Errorf("only %d of the problems had an answer", completed)
	}
}
