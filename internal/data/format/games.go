package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// A list of games has two sides in each row, and either their scores or a column that names the winner.
// Each game that is no draw gives an arc from the winner to the loser.

var (
	// bothScores matches a result such as 2-1 or 0:3.
	bothScores = regexp.MustCompile(`^(\d{1,3}) ?[-–:] ?(\d{1,3})$`)
	scoreWords = []string{"score", "goals", "points", "pts", "runs", "tore"}
	winWords   = []string{"w", "win", "wins", "won"}
	lossWords  = []string{"l", "loss", "lost", "lose"}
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
	byName bool  // that column lists the winners themselves
	// digits are the codes 1, 2 and 0 of the football pools, or the points of chess, if it has those.
	digits map[string]outcome
	draws  int // so far
}

func fitGames(f *facts) verdict {
	columns, err := f.givenColumns()
	switch {
	case err == nil && len(columns) == 4:
		return verdict{demanded, "two sides and their scores are given"}
	case f.find(f.o.Winner) >= 0 && !f.grid.labelled:
		return verdict{demanded, "the column of winners is given"}
	case !f.o.Ranking || f.o.Columns != "" || f.grid.labelled || len(f.body) == 0:
		return verdict{}
	}
	switch r := f.findResults(); {
	case r.winner >= 0:
		return because(demanded, "%s names the winners", f.title(r.winner))
	case r.scores != nil:
		return because(demanded, "%s are the scores", f.titles(r.scores, "and"))
	}
	return verdict{}
}

// findResults looks for a column that is called winner, or else for a score that is called after each side.
func (f *facts) findResults() results {
	e := f.ends
	others := f.open(func(c int) bool { return c != e.source && c != e.target })
	for _, c := range others {
		name := f.name(c)
		isSure := name.is("winner") && f.ends.rank != usualEnds
		if isSure || name.is("winner", "won", "result", "score", "outcome", "preferred", "choice") && f.namesWinners(c) {
			return results{winner: c}
		}
	}
	var scores []int
	for _, side := range [][2]int{{e.source, e.target}, {e.target, e.source}} {
		own := ownWords(f.name(side[0]), f.name(side[1]))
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
func (f *facts) namesWinners(c int) bool {
	var seen [draw + 1]int
	r := f.winnersIn(c)
	for _, game := range f.body {
		seen[f.outcomeOf(game, &r)]++
	}
	return seen[unknownOutcome] == 0 && seen[secondWins] > 0
}

// winnersIn finds out how column c says who won.
func (f *facts) winnersIn(c int) results {
	r := results{winner: c}
	r.byName = !slices.ContainsFunc(f.body, func(game row) bool { return f.outcomeByName(game, c) == unknownOutcome })
	switch cells := f.column(c).set(); {
	case f.name(c).weightRank() > 0:
	case cells["2"]:
		r.digits = map[string]outcome{"1": firstWins, "2": secondWins, "0": draw}
	case cells["0.5"]:
		r.digits = map[string]outcome{"1": firstWins, "1.0": firstWins, "0": secondWins, "0.0": secondWins}
	}
	return r
}

// outcomeOf reads the cell of a game that says who won. Where the column does not list names, A stands for "away" before a team A.
func (f *facts) outcomeOf(game row, r *results) outcome {
	if o := f.outcomeByName(game, r.winner); r.byName && o != unknownOutcome {
		return o
	}
	cell := game.cell(r.winner)
	return cmp.Or(r.digits[string(cell)], f.outcomeByCode(cell, r.winner), f.outcomeByName(game, r.winner))
}

// outcomeByName reads the winner's name, or a word for a draw.
func (f *facts) outcomeByName(r row, c int) outcome {
	cell, first, second := r.cell(c), r.cell(f.ends.source), r.cell(f.ends.target)
	switch {
	case bytes.Equal(cell, first):
		return firstWins
	case bytes.Equal(cell, second):
		return secondWins
	}
	key, name := LooseKey(string(cell)), nameOf(cell)
	if o := outcomeIf(key == LooseKey(string(first)), key == LooseKey(string(second))); o != unknownOutcome {
		return o
	}
	if isGap(cell) || slices.Contains(drawWords, key) || len(name) > 1 && name[0] == "tie" {
		return draw
	}
	return unknownOutcome
}

// outcomeByCode reads both scores; the name of the winner's column or what sets that apart; W or L for the first side;
// or true or false in a column such as home_win.
func (f *facts) outcomeByCode(cell []byte, c int) outcome {
	if found := bothScores.FindSubmatch(cell); found != nil {
		first, _ := text.ParseNumber(found[1]) // The pattern admits only digits.
		second, _ := text.ParseNumber(found[2])
		return compareScores(first, second)
	}
	name, first, second := nameOf(cell), f.name(f.ends.source), f.name(f.ends.target)
	isCalled := func(side columnName) bool {
		isInitial := len(cell) == 1 && len(name) == 1 && len(side) > 0 && side[0][:1] == name[0] && name[0] != "d"
		return len(name) > 0 && cell[0] != '-' && (name.consistsOf(side, "") || isInitial)
	}
	if won := isTrue(cell) || name.is("1"); (isTruth(cell) || name.is("0", "1")) && hasAny(f.name(c), winWords) {
		switch outcomeIf(hasAny(f.name(c), ownWords(first, second)), hasAny(f.name(c), ownWords(second, first))) {
		case firstWins:
			return outcomeIf(won, !won)
		case secondWins:
			return outcomeIf(!won, won)
		}
	}
	if name.is("d", "x") && !isCalled(first) && !isCalled(second) {
		return draw
	}
	return cmp.Or(outcomeIf(isCalled(first), isCalled(second)), outcomeIf(name.is(winWords...), name.is(lossWords...)))
}

// outcomeIf returns the side for which alone something holds.
func outcomeIf(first, second bool) outcome {
	switch {
	case first == second:
		return unknownOutcome
	case first:
		return firstWins
	}
	return secondWins
}

// ownWords returns the words of one side's column that the other's lacks.
func ownWords(side, other columnName) []string {
	return slices.DeleteFunc(slices.Clone(side), func(word string) bool { return slices.Contains(other, word) })
}

func readGames(f *facts) error {
	columns, err := f.givenColumns()
	if err != nil {
		return err
	}
	r := results{winner: f.find(f.o.Winner)}
	switch {
	case len(columns) == 4 && r.winner >= 0:
		return errors.New("the games have both scores and a column of winners: give one or the other")
	case len(columns) == 4:
		r.scores, columns = columns[2:], columns[:2]
	case r.winner < 0:
		r = f.findResults()
	}
	f.assign(scoreRole, r.scores...)
	f.assign(winnerRole, r.winner)
	e := newEdgeReader(f)
	e.results, f.m.Directed = &r, true
	if err := e.chooseEnds(columns); err != nil {
		return err
	}
	if r.winner >= 0 {
		r = f.winnersIn(r.winner)
	}
	err = e.read()
	f.m.assume("each game is an arc from the winner to the loser; %s none", text.Count(r.draws, "draw gives", "draws give"))
	return err
}

// play returns the arc of a game, which has the value 0 for a draw.
func (e *edgeReader) play(r row, game Entry) (Entry, error) {
	o, err := e.outcome(r)
	switch {
	case err != nil:
	case o == draw:
		e.results.draws++
		game.Value = 0
		return game, nil
	case o == secondWins:
		game.Row, game.Col = game.Col, game.Row
	}
	if err == nil && e.weight >= 0 {
		game.Value, err = e.weightOf(r)
	}
	return game, err
}

// outcome returns how the game of a row ended. One that has not been played counts as a draw.
func (e *edgeReader) outcome(r row) (outcome, error) {
	if c := e.results.winner; c >= 0 {
		o := e.outcomeOf(r, e.results)
		if o == unknownOutcome {
			return o, fmt.Errorf("the winner %s is neither a side, nor its column, nor a draw; write the winner's name", text.Quote(r.cell(c)))
		}
		return o, nil
	}
	var scores [2]float64
	for k, c := range e.results.scores {
		if isGap(r.cell(c)) {
			e.tally(r.line, r.cell(e.ends.source), "a row from %s has no value, and is skipped")
			return draw, nil
		}
		var err error
		if scores[k], err = e.number(r, c); err != nil {
			return unknownOutcome, fmt.Errorf("%s: %w", e.title(c), err)
		}
	}
	return compareScores(scores[0], scores[1]), nil
}

func compareScores(first, second float64) outcome {
	return [...]outcome{secondWins, draw, firstWins}[1+cmp.Compare(first, second)]
}
