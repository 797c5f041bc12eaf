package graphfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// mostAlternatives bounds the table of pairs, which takes 8 bytes for each.
const mostAlternatives = 5000

// prefLibReader reads ballots such as "36: 4,{1,2},3": so many voters put 4 first, and 1 and 2 level.
// Above them stand "# NUMBER ALTERNATIVES: 4" and "# ALTERNATIVE NAME 1: Soup". Until 2022 the
// files had a line "4", lines "1,Soup", a line of totals, and ballots such as "36,4,{1,2},3".
type prefLibReader struct {
	builder
	names    []string
	headings int         // the lines of the older heading that are still to come
	promised int         // voters, or 0
	voters   int         // so far
	prefer   [][]float64 // how many voters put i before j; a row is nil until one does
	ranked   []int       // the alternatives of the current ballot
	onBallot []int       // the last line that ranked each alternative
}

// ReadPrefLib reads PrefLib's orders (.soc, .soi, .toc, .toi) and categories (.cat).
// The arc from i to j weighs as many voters as put i before j.
func ReadPrefLib(r *text.Reader, _ Options) (*Graph, error) {
	p := &prefLibReader{builder: builder{r: r}}
	if err := eachLine(r, "", p.parseLine); err != nil {
		return nil, err
	}
	if p.voters == 0 {
		return nil, r.ErrorAt(0, "the file has no ballots")
	}
	if p.promised > 0 && p.promised != p.voters {
		p.warn(0, "the header promises %d voters, but the ballots have %d", p.promised, p.voters)
	}
	if k := slices.Index(p.names, ""); k >= 0 {
		p.warn(0, "alternative %d has no name, unlike others, and is called by its number", k+1)
	}
	p.Weights = []float64{}
	for i, row := range p.prefer {
		for j, voters := range row {
			if voters > 0 {
				p.From, p.To, p.Weights = append(p.From, int32(i)), append(p.To, int32(j)), append(p.Weights, voters)
			}
		}
	}
	p.Labels, p.Direction = p.uniqueLabels(p.names, fromOne), Directed
	p.assume("an arc weighs as many voters as put its start before its end")
	g := p.Graph
	return &g, nil
}

func (p *prefLibReader) parseLine(line []byte) error {
	switch {
	case line[0] == '#':
		key, value, _ := bytes.Cut(line[1:], []byte(":"))
		words := bytes.Fields(bytes.ToUpper(key)) // A text that was copied from a web page has no-break spaces.
		return p.parseMetadata(bytes.Join(words, []byte(" ")), bytes.TrimSpace(value))
	case p.N == 0:
		err := p.setAlternatives(line)
		p.headings = p.N + 1
		return err
	case p.headings == 0:
		return p.parseBallot(line)
	}
	p.headings--
	number, name, _ := bytes.Cut(line, []byte(","))
	if p.headings == 0 {
		return p.parseMetadata([]byte("NUMBER VOTERS"), number)
	}
	return p.setName(number, name)
}

func (p *prefLibReader) parseMetadata(key, value []byte) (err error) {
	if number, ok := bytes.CutPrefix(key, []byte("ALTERNATIVE NAME ")); ok {
		return p.setName(number, value)
	}
	switch string(key) {
	case "NUMBER ALTERNATIVES":
		err = p.setAlternatives(value)
	case "NUMBER VOTERS":
		p.promised, err = parseCount(value, "voters", 0, text.MaxEntries)
	}
	return err
}

func (p *prefLibReader) setAlternatives(field []byte) error {
	if p.N > 0 {
		return errors.New("the number of alternatives is given twice")
	}
	n, err := parseCount(field, "alternatives", 1, mostAlternatives)
	p.N, p.prefer, p.onBallot = n, make([][]float64, n), make([]int, n)
	return err
}

func (p *prefLibReader) setName(number, name []byte) error {
	v, err := text.ParseIndex(bytes.TrimSpace(number), "alternative", p.N)
	if err != nil {
		return err
	}
	if p.names == nil {
		p.names = make([]string, p.N)
	}
	p.names[v] = string(bytes.TrimSpace(name))
	return nil
}

func (p *prefLibReader) parseBallot(line []byte) error {
	end := bytes.IndexAny(line, ":,")
	if end < 0 {
		return fmt.Errorf("expected a ballot such as \"36: 4,2,1\", found %s", text.Quote(line))
	}
	voters, err := parseCount(bytes.TrimSpace(line[:end]), "voters", 0, text.MaxEntries)
	if err != nil {
		return err
	}
	p.voters, p.ranked = p.voters+voters, p.ranked[:0]
	above, isTied := 0, false // the alternatives before the current level, and whether that is in braces
	for field := range bytes.SplitSeq(line[end+1:], []byte(",")) {
		field, opens := bytes.CutPrefix(bytes.TrimSpace(field), []byte("{"))
		field, closes := bytes.CutSuffix(field, []byte("}"))
		if opens && isTied || closes && !opens && !isTied {
			return errors.New("the braces of the ballot do not match")
		}
		if !isTied {
			above = len(p.ranked)
		}
		isTied = (isTied || opens) && !closes
		field = bytes.TrimSpace(field)
		if len(field) > 0 || !closes {
			err = p.rank(field, above, voters)
		}
		if err != nil {
			return err
		}
	}
	if isTied {
		return errors.New("the braces of the ballot do not match")
	}
	if len(p.ranked) < p.N {
		p.assume("a ballot says nothing about the alternatives that it leaves out")
	}
	return nil
}

// rank puts an alternative behind the first so many of the ballot.
func (p *prefLibReader) rank(field []byte, above, voters int) error {
	j, err := text.ParseIndex(field, "alternative", p.N)
	if err != nil {
		return err
	}
	if p.onBallot[j] == p.r.LineNumber() {
		return fmt.Errorf("the ballot has alternative %d twice", j+1)
	}
	for _, i := range p.ranked[:above] {
		if p.prefer[i] == nil {
			p.prefer[i] = make([]float64, p.N)
		}
		p.prefer[i][j] += float64(voters)
	}
	p.ranked, p.onBallot[j] = append(p.ranked, j), p.r.LineNumber()
	return nil
}
