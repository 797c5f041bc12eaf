package format

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// A list of games has two sides in each row, and either their scores or a column that names the winner.
// Each game that is no draw gives an arc from the winner to the loser.

var (
	// bothScores matches a result such as 2-1 or 0:3.
	bothScores = regexp.MustCompile(`^(\d{1,3}) ?[-–:] ?(\d{1,3})$`)
	scoreWords = []string{"score", "goals", "points", "pts", "runs", "tore"}
	drawWords  = []string{"tie", "tied", "draw", "drawn", "d", "both", "neither", "none", "equal", "1/2-1/2", "½-½", "0.5"}
)

// outcome is the side that won a game.
type outcome uint8

const (
	unknownOutcome outcome = iota
	firstWins
	secondWins
	draw
)

// results are the columns that say how games ended.
type results struct {
	scores []int // of the two sides, or nil
	winner int   // or -1
}

func fitGames(f *facts) verdict {
	columns, err := f.findAll(f.o.Columns)
	switch {
	case err == nil && len(columns) == 4:
		return verdict{demanded, "two sides and their scores are given"}
	case f.find(f.o.Winner) >= 0 && !f.grid.labelled:
		return verdict{demanded, "the column of winners is given"}
	case !f.o.Ranking || f.o.Columns != "" || f.grid.labelled || len(f.body) == 0:
		return verdict{}
	}
	switch r := f.findResults(f.ends); {
	case r.winner >= 0:
		return because(demanded, "%s names the winners", f.title(r.winner))
	case r.scores != nil:
		return because(demanded, "%s are the scores", f.titles(r.scores, "and"))
	}
	return verdict{}
}

// findResults looks for a column that is called winner, or else for a score that is called after each side.
func (f *facts) findResults(e ends) results {
	others := f.open(func(c int) bool { return c != e.source && c != e.target })
	for _, c := range others {
		if f.name(c).is("winner", "won", "result", "score", "outcome", "preferred", "choice") && f.namesWinners(c, e) {
			return results{winner: c}
		}
	}
	var scores []int
	for _, side := range [][2]int{{e.source, e.target}, {e.target, e.source}} {
		own := slices.DeleteFunc(slices.Clone(f.name(side[0])), func(word string) bool { return slices.Contains(f.name(side[1]), word) })
		found := slices.DeleteFunc(slices.Clone(others), func(c int) bool {
			return !hasAny(f.name(c), scoreWords) || !hasAny(f.name(c), own) || !f.columns[c].isNumeric()
		})
		if len(found) != 1 || f.name(e.source).is("winner") {
			return results{winner: -1}
		}
		scores = append(scores, found[0])
	}
	return results{scores: scores, winner: -1}
}

// namesWinners reports whether each cell of column c says how its row's game ended, and not all alike.
func (f *facts) namesWinners(c int, e ends) bool {
	var seen [draw + 1]int
	for _, r := range f.body {
		seen[f.outcomeOf(r, c, e)]++
	}
	return seen[unknownOutcome] == 0 && seen[secondWins] > 0
}

// outcomeOf reads the winner's name, the name of its column or what sets that apart, both scores, or a word for a draw.
func (f *facts) outcomeOf(r row, c int, e ends) outcome {
	cell := r.cell(c)
	switch {
	case bytes.Equal(cell, r.cell(e.source)):
		return firstWins
	case bytes.Equal(cell, r.cell(e.target)):
		return secondWins
	}
	if found := bothScores.FindSubmatch(cell); found != nil {
		first, _ := text.ParseNumber(found[1]) // The pattern admits only digits.
		second, _ := text.ParseNumber(found[2])
		return compareScores(first, second)
	}
	name := nameOf(cell)
	isCalled := func(side int) bool {
		title := f.name(side)
		isInitial := len(cell) == 1 && len(name) == 1 && len(title) > 0 && title[0][:1] == name[0] && name[0] != "d"
		return len(name) > 0 && (name.consistsOf(title, "") || isInitial) || LooseKey(string(cell)) == LooseKey(string(r.cell(side)))
	}
	first, second := isCalled(e.source), isCalled(e.target)
	switch {
	case first && !second:
		return firstWins
	case second && !first:
		return secondWins
	case isGap(cell), slices.Contains(drawWords, strings.ToLower(string(cell))), len(name) > 1 && name[0] == "tie":
		return draw
	}
	return unknownOutcome
}

func readGames(f *facts) (*Matrix, error) {
	e := newEdgeReader(f)
	columns, err := f.findAll(f.o.Columns)
	if err != nil {
		return nil, err
	}
	r := results{winner: f.find(f.o.Winner)}
	if len(columns) == 4 {
		r.scores, columns = columns[2:], columns[:2]
		if r.winner >= 0 {
			return nil, fmt.Errorf("the games have both scores and a column of winners: give one or the other")
		}
	} else if r.winner < 0 {
		r = f.findResults(f.ends)
	}
	f.assign(scoreRole, r.scores...)
	f.assign(winnerRole, r.winner)
	e.results = &r
	if err := e.chooseEnds(columns); err != nil {
		return nil, err
	}
	return e.read()
}

// play returns how the game of a row ended. One that has not been played counts as a draw.
func (e *edgeReader) play(r row) (outcome, error) {
	if c := e.results.winner; c >= 0 {
		o := e.outcomeOf(r, c, e.ends)
		if o == unknownOutcome {
			return o, fmt.Errorf("the winner %s is neither a side, nor its column, nor a draw", text.Quote(r.cell(c)))
		}
		return o, nil
	}
	var scores [2]float64
	for k, c := range e.results.scores {
		if isGap(r.cell(c)) {
			e.gaps.add(r.line, r.cell(e.ends.source))
			return draw, nil
		}
		var err error
		if scores[k], err = e.s.number(r, c); err != nil {
			return unknownOutcome, fmt.Errorf("%s: %w", e.title(c), err)
		}
	}
	return compareScores(scores[0], scores[1]), nil
}

func compareScores(first, second float64) outcome {
	return [...]outcome{secondWins, draw, firstWins}[1+cmp.Compare(first, second)]
}
