package format

import (
	"cmp"
	"slices"
	"strings"
)

// What columns are called, as wordsOf splits their names.
var (
	// endWords are the pairs of words that name the ends of an edge, in the order in which they are believed.
	usualEndWords = [][2]string{{"source", "target"}, {"from", "to"}}
	endWords      = [][2]string{
		{"src", "dst"}, {"src", "dest"}, {"src", "tgt"}, {"src", "trg"}, {"source", "destination"},
		{"source", "dest"}, {"source", "sink"}, {"origin", "destination"}, {"origin", "dest"}, {"orig", "dest"}, {"pre", "post"},
		{"presynaptic", "postsynaptic"}, {"sender", "receiver"}, {"sender", "recipient"}, {"von", "nach"}, {"quelle", "ziel"},
		{"origen", "destino"}, {"origine", "destination"}, {"bait", "prey"}, {"citing", "cited"}, {"ego", "alter"},
		{"u", "v"}, {"i", "j"},
	}
	// weakEndWords may as well name times or sides, so numbered names come before them.
	weakEndWords = [][2]string{
		{"start", "end"}, {"start", "finish"}, {"tail", "head"}, {"parent", "child"}, {"left", "right"}, {"row", "col"}, {"row", "column"},
		{"winner", "loser"}, {"query", "subject"}, {"qseqid", "sseqid"}, {"winning", "losing"}, {"better", "worse"}, {"home", "away"}, {"white", "black"},
		{"team", "opponent"}, {"player", "opponent"},
	}
	// vertexWords are what vertices are, or how they are known.
	vertexWords = []string{
		"id", "ids", "name", "label", "node", "vertex", "root", "body", "symbol", "code", "gene", "protein", "neuron", "cell", "regulator", "tf",
		"target", "source", "user", "team", "player", "item", "author", "department", "dept",
		"machine", "station", "location", "site", "city", "person", "friend",
	}
	// weightWords are believed as the first word of a name; those of flows and distances and otherWeightWords anywhere in it.
	weightWords      = []string{"weight", "weights", "w", "value", "flow", "cost", "count", "distance", "strength", "score", "synapses"}
	otherWeightWords = []string{
		"weight", "weights", "wt", "value", "val", "cost", "strength", "score", "similarity", "bitscore", "correlation",
		"capacity", "gewicht", "anzahl", "wert",
	}
	indexWords = []string{"id", "index", "idx", "key", "no", "nr", "edge", "link", "eid", "element", "suid", "unnamed", "rowid", "x", "0", "1"}
	layerWords = []string{"layer", "slice"}
	dateWords  = []string{"timestamp", "timeset", "date", "datetime", "year"}
	// cornerWords stand above a column of row labels.
	cornerWords = []string{"id", "index", "name", "label", "node", "from", "row", "unnamed: 0"}
	// remarkWords name columns that are no part of a matrix, even if they are empty.
	remarkWords = []string{"note", "notes", "comment", "comments", "remark", "remarks", "description", "bemerkung"}
	// totalWords name sums, as pandas and the pivot tables of spreadsheets do.
	totalWords = []string{"total", "totals", "sum", "all", "summe", "gesamt", "gesamtergebnis"}
	// missingValues are what programs write for an unknown number.
	missingValues = []string{"na", "n/a", "null", "none", "?", "-"}
)

// columnName is the words of a header's cell.
type columnName []string

func columnNames(r row) []columnName {
	names := make([]columnName, len(r.cells))
	for k, cell := range r.cells {
		names[k] = nameOf(cell)
	}
	return names
}

func (n columnName) String() string { return strings.Join(n, " ") }

func nameOf(cell []byte) columnName { return wordsOf(string(cell)) }

// is reports whether n is one of the names as a whole.
func (n columnName) is(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return (len(n) == 0 || strings.HasPrefix(name, n[0])) && name == n.String() })
}

// isAnonymous recognises the names that R, pandas and spreadsheets give to columns that have none.
func (n columnName) isAnonymous() bool {
	hasStem := len(n) == 2 && n[:1].is("v", "x", "col", "column", "field", "f")
	return (len(n) == 1 || hasStem) && strings.Trim(n[len(n)-1], "0123456789") == ""
}

func isMissingValue(cell []byte) bool {
	return isSpreadsheetError(cell) || slices.Contains(missingValues, strings.ToLower(string(cell)))
}

// isSourceWord reports whether cell is a name for the first end of an edge.
func isSourceWord(cell []byte) bool {
	name := nameOf(cell)
	return slices.ContainsFunc(slices.Concat(usualEndWords, endWords, weakEndWords), func(words [2]string) bool { return name.is(words[0]) })
}

// consistsOf reports whether n has only words of the list, or the one other word.
func (n columnName) consistsOf(words []string, other string) bool {
	return !slices.ContainsFunc(n, func(word string) bool { return word != other && !slices.Contains(words, word) })
}

func (n columnName) isIndex() bool { return n.consistsOf(indexWords, "") }

// weightRank says how surely n names a weight: 2 for the very word, 1 for a quantity, and else 0.
func (n columnName) weightRank() int {
	switch {
	case len(n) == 0, len(n) > 1 && slices.Contains([]string{"p", "q", "e"}, n[0]) && strings.HasPrefix(n[1], "val"):
		return 0
	case (n[0] == "weight" || n[0] == "weights") && len(n) == 1, n.String() == "edge weight":
		return 2
	case slices.Contains(weightWords, n[0]), hasAny(n, otherWeightWords), hasAny(n, flowWords), hasAny(n, distanceWords), n.String() == "n":
		return 1
	}
	return 0
}

// endsRank says how a header names the ends of an edge.
type endsRank uint8

const (
	noEnds       endsRank = iota
	numberedEnds          // gene1 and gene2
	namedEnds             // pre and post
	usualEnds             // source and target, or from and to
)

// ends are the columns that a header names as the ends of an edge.
type ends struct {
	source, target int
	rank           endsRank
	guessed        bool // other columns fit as well
}

// findEnds recognises headers such as "Source,Target", "bodyId_pre,bodyId_post" and "nodeA,nodeB".
func findEnds(names []columnName) ends {
	if len(names) > sampleRows {
		return ends{}
	}
	return cmp.Or(findPair(names, usualEndWords, usualEnds), findPair(names, endWords, namedEnds),
		findNumberedEnds(names), findPair(names, weakEndWords, namedEnds))
}

func findPair(names []columnName, pairs [][2]string, rank endsRank) ends {
	for _, words := range pairs {
		source, sureSource := findEnd(names, words[0], words[1])
		if source < 0 {
			continue
		}
		if target, sureTarget := findEnd(names, words[1], words[0]); target >= 0 && (len(words[0]) > 1 || lettersAreEnds(names, source)) {
			return ends{source, target, rank, !sureSource || !sureTarget}
		}
	}
	return ends{}
}

// lettersAreEnds tells "i,j,w" and "u,v,key,length" from the header of a matrix of letters.
func lettersAreEnds(names []columnName, source int) bool {
	letters := slices.DeleteFunc(slices.Clone(names), func(n columnName) bool { return len(n.String()) != 1 || n.isIndex() })
	return len(letters) <= narrow && !slices.ContainsFunc(names[:source], func(n columnName) bool { return !n.isIndex() })
}

// findEnd returns the column that has the word but not its opposite, or -1. Of several it prefers the
// word alone, and then one such as "source id" to one such as "source type".
func findEnd(names []columnName, word, opposite string) (best int, sure bool) {
	best, most, rivals := -1, 0, 0
	for c, name := range names {
		if !slices.Contains(name, word) || slices.Contains(name, opposite) || len(word) == 1 && name[0] != word {
			continue
		}
		score := 1
		switch {
		case len(name) == 1:
			score = 4
		case name.consistsOf(vertexWords, word) || name[len(name)-1] == "id":
			score = 3
		case name[0] == word:
			score = 2
		}
		rivals++
		if score > most {
			best, most = c, score
		}
	}
	return best, rivals == 1 || most >= 3
}

// findNumberedEnds looks for two names that differ only in 1 and 2, a and b, or x and y, where there is no third.
func findNumberedEnds(names []columnName) (found ends) {
	index := make(map[string]int, len(names))
	for c, name := range names {
		index[name.String()] = c + 1
	}
	for c, name := range names {
		whole := name.String()
		for _, series := range []string{"123", "012", "abc", "xyz"} {
			stem, ok := strings.CutSuffix(whole, series[:1])
			isPair := ok && len(strings.TrimSpace(stem)) >= 2 && index[stem+series[1:2]] > 0 && index[stem+series[2:]] == 0
			if isPair && !name.isAnonymous() && name.weightRank() == 0 && !hasAny(name, scoreWords) {
				found.guessed = found.rank != noEnds
				if !found.guessed {
					found = ends{source: c, target: index[stem+series[1:2]] - 1, rank: numberedEnds}
				}
			}
		}
	}
	return found
}
