package format

import (
	"bytes"
	"regexp"
	"slices"
	"sync"

	"github.com/permopt/permopt/internal/base/text"
)

// A signature is a pattern in the head of a file. It is compiled, and tried,
// only once a head holds its keyword, so that plain numbers cost next to nothing.
type signature struct {
	keyword string // in lower case
	pattern func() *regexp.Regexp
}

func sign(keyword, pattern string) signature {
	return signature{keyword, sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })}
}

func (s signature) matches(head, lower []byte) bool {
	return s.keyword != "" && bytes.Contains(lower, []byte(s.keyword)) && s.pattern().Match(head)
}

const (
	// afterComments starts a pattern at the first line that is no comment.
	afterComments = `\A\s*(?:(?:[#%]|//).*\n\s*)*`
	// afterProlog starts a pattern at the name of XML's root element.
	afterProlog = `\A\s*(?:<(?:\?[^>]*|!--(?s:.*?)--|!DOCTYPE[^>\[]*(?:\[[^\]]*\])?\s*)>\s*)*<(?:\w+:)?`
)

// marks are the signatures of the formats that are read.
var marks = []struct {
	format Format
	signature
}{
	{GraphML, sign("graphml", afterProlog+`graphml[\s>]`)},
	{GEXF, sign("gexf", afterProlog+`gexf[\s>]`)},
	{GXL, sign("gxl", afterProlog+`gxl[\s>]`)},
	{GML, sign("graph", `\A\s*(?:(?:#.*\n|\w+[ \t]+(?:"[^"]*"|[\d.]+))\s*)*graph\s*\[(?:\s|$|node|directed)`)},
	{LEDA, sign("leda.graph", afterComments+`LEDA\.GRAPH\s`)},
	{Pajek, sign("*vertices", `(?im)^[ \t]*\*vertices[ \t]+\d`)},
	{PrefLib, sign("# data type", `\A(?:#.*\n)*# DATA TYPE: *(?:[st]o[ci]|cat)\s`)},
	{KONECT, sign("%", `\A\s*%[ \t]*(?:a?sym|bip)(?:[ \t]+\w+)?[ \t]*\n`)},
	{DIMACS, sign("p", `\A\s*(?:(?:[%#].*|c(?:\W.*)?)\n\s*)*p[ \t]+(?:edges?|col|clq|graph|sp|max|min|asn|mat|tw|tdp|cep|ds|w?cnf)(?:[ \t]+\d+){2}\s`)},
	{DIMACS, sign("p edge", `(?m)^p edges?(?:[ \t]+\d+){2}[ \t]*$`)},
	{TSPLIB, sign("dimension", afterComments+`(?:[A-Z_]+[ \t]*:.*\n\s*)*DIMENSION[ \t]*:?[ \t]*\d+\s+[A-Z_]{4,}[ \t]*[:\n]`)},
}

// bySignature returns the format that head is marked with, or Auto.
func bySignature(head []byte) Format {
	lower := bytes.ToLower(head)
	for _, mark := range marks {
		if mark.matches(head, lower) {
			return mark.format
		}
	}
	if lines := bytes.SplitN(head[:min(len(head), sniffBytes)], []byte("\n"), maxTitleLines); len(lines) > 3 {
		for k, line := range lines[:len(lines)-1] {
			if bytes.IndexByte(lines[k+1], '(') >= 0 && hbTypeLine.Match(line) {
				return HarwellBoeing
			}
		}
	}
	return Auto
}

const (
	saveGraph = "save the graph as GraphML, GML or an edge list"
	saveMesh  = "save the nodes of each element in a row, under the header node1,node2,node3"
	saveTable = "save the table as CSV or .xlsx"
)

// unread are the known formats of text that are refused, lest one be taken for
// an edge list.
var unread = []struct {
	signature
	extensions   []string
	name, advice string
}{
	{sign("dl", `(?i)\A\s*dl[\s,]+(?:n|nr|nc|nm|format)\s*=`), []string{".dl"}, "in UCINET's DL format", "export it as a Pajek network"},
	{sign("@", afterComments+`@(?:nodes|red_nodes|edges|arcs)(?:[ \t]+\w+)?[ \t]*\n`), []string{".lgf"}, "in LEMON's graph format", saveGraph},
	{sign("graph", afterComments+`(?:/\*(?s:.*?)\*/\s*)?(?i:(?:strict\s+)?(?:di)?graph)\s*(?:"[^"]*"|\w*)\s*\{`), []string{".dot", ".gv"}, "in Graphviz's DOT language", "convert it with gv2gml"},
	{sign("nodedef>", `(?i)\A\s*nodedef>`), []string{".gdf"}, "in the GDF format of GUESS", saveGraph},
	{sign("*", `(?i)\A\s*\*(?:node|tie) (?:data|properties)`), []string{".vna"}, "in NetDraw's VNA format", saveGraph},
	{sign("(tlp", `\A\s*\(tlp\s`), []string{".tlp"}, "in Tulip's format", saveGraph},
	{sign("6<<", `\A>>\w+6<<`), []string{".g6", ".s6", ".d6"}, "in the graph6 family of formats", saveGraph},
	{sign("# gmt ", `\A#.*\n# GMT \w{3} \w{3} `), []string{".adjlist"}, "one of NetworkX's adjacency lists", "write it with write_graphml or write_edgelist"},
	{sign("33d32945", `(?i)\A\s*33d32945`), []string{".stp"}, "in SteinLib's format", saveGraph},
	{sign("adjacencygraph", `\A(?:Weighted)?AdjacencyGraph\s`), nil, "in Ligra's adjacency format", saveGraph},
	{sign("@relation", afterComments+`(?i)@relation\s`), []string{".arff"}, "in Weka's ARFF format", saveTable},
	{sign("{", `\A\s*\{(?s:.*?)"(?:nodes|links|edges|elements|adjacency)"\s*:`), []string{".cyjs"}, "a graph as JSON", saveGraph},
	{sign("urn:schemas-microsoft-com:office:spreadsheet", afterProlog+`Workbook\s`), nil, "a workbook in Excel 2003's XML", saveTable},
	{sign("<", afterProlog+`(?i:html|table|meta)[\s>]`), nil, "an HTML page", "if it was a download, fetch the raw file; if it shows a table, save that as CSV"},
	{sign("<", `\A\s*<(?:\?xml\s|!DOCTYPE\s|\w+\s+[\w:]+=")`), []string{".xgmml"}, "XML, but neither GraphML nor GEXF nor GXL", saveGraph},
	{sign("git-lfs", `\Aversion https://git-lfs`), nil, "a Git LFS pointer, not the data", "fetch it with git lfs pull"},
	{sign("$meshformat", `\A\s*\$MeshFormat\s`), []string{".msh"}, "a mesh in Gmsh's format", saveMesh},
	{sign("off", `\AOFF\s+\d+\s+\d+\s+\d+\s`), []string{".off"}, "a mesh in the OFF format", saveMesh},
	{signature{}, []string{".obj", ".ply", ".ele", ".vtk"}, "a mesh", saveMesh},
	{signature{}, []string{".lgl"}, "in the LGL format", saveGraph},
	{signature{}, []string{".hgr"}, "an hMETIS hypergraph", "replace each hyperedge by edges"},
	{signature{}, []string{".grf"}, "in Scotch's graph format", "convert it to METIS with gcv -is -oc"},
}

// refuseByName returns an error for a file in one of the unread formats. Its
// extension alone counts only while the user has not said what it holds.
func refuseByName(r *text.Reader, head []byte) error {
	lower, ext := bytes.ToLower(head), text.Ext(r.Name())
	for _, f := range unread {
		if f.matches(head, lower) {
			return r.ErrorAt(0, "the file is %s, which is not read: %s", f.name, f.advice)
		}
	}
	for _, f := range unread {
		if slices.Contains(f.extensions, ext) {
			return r.ErrorAt(0, "by its extension the file is %s, which is not read: %s, or say what it is with --matrix-format", f.name, f.advice)
		}
	}
	return nil
}

// headRows returns the fields of the first lines that are no comments, up to
// most of each. It leaves out a line that the head cuts, unless that is the only one.
func headRows(head []byte, most int) (rows [][][]byte) {
	const mostRows = 200
	for line := range bytes.Lines(head) {
		if len(rows) == mostRows || len(head) == headBytes && len(rows) > 0 && line[len(line)-1] != '\n' {
			break
		}
		line = bytes.TrimSpace(line)
		if len(line) > 0 && !isComment(line) {
			if fields := spaces.Split(nil, line, most); len(fields) > 0 {
				rows = append(rows, fields)
			}
		}
	}
	return rows
}

func allWhole(fields [][]byte) bool {
	return !slices.ContainsFunc(fields, func(field []byte) bool { return len(bytes.Trim(field, "0123456789")) > 0 })
}

// looksLikeDIMACS recognises lines such as "e 1 2" whose problem line is missing
// or unusual. Behind DIMACS's extensions, its long comments are enough.
func looksLikeDIMACS(head []byte, named bool) bool {
	edges, posed := 0, false
	for k, row := range headRows(head, 5) {
		switch letter := string(row[0]); {
		case (letter == "e" || letter == "a" && posed) && len(row) >= 3 && allWhole(row[1:3]):
			edges++
		case letter == "p" && edges == 0:
			posed = true
		case letter == "c", letter == "n" && posed:
		case edges > 0, k > 2, !allWhole(row):
			return false
		}
	}
	return edges > 1 || edges > 0 && posed || named && len(head) == headBytes && head[0] == 'c'
}

// sifTypes are the types of interaction that Cytoscape's manual lists.
var sifTypes = []string{"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}

// looksLikeSIF recognises lines such as "101 pp 205".
func looksLikeSIF(head []byte) bool {
	typed := 0
	for _, row := range headRows(head, 20) {
		switch {
		case len(row) == 1:
		case len(row) > 2 && (slices.Contains(sifTypes, string(row[1])) || bytes.Contains(bytes.Join(row, []byte(" ")), []byte(" interacts with "))):
			typed++
		default:
			return false
		}
	}
	return typed > 1
}

// looksLikeTGF recognises lines that count up, as in "1 ann", then "#" and an
// edge between two of those numbers. In an edge list the labels would be numbers too.
func looksLikeTGF(r *text.Reader) bool {
	if head := bytes.TrimSpace(r.Head(sniffBytes)); len(head) == 0 || head[0] != '0' && head[0] != '1' {
		return false
	}
	r = r.Lookahead()
	first, next, worded := 0, -1, false
	for {
		line, err := r.NonBlankLine()
		if err != nil {
			return false
		}
		if string(line) == "#" {
			break
		}
		field, label := spaces.Next(line)
		id, err := text.ParseInt(field)
		if next < 0 {
			first, next = id, id
		}
		worded = worded || !allNumbers(label) || len(label) == 0
		if err != nil || id != next || !worded && id > maxTitleLines {
			return false
		}
		next++
	}
	line, _ := r.NonBlankLine() // A failed read gives no edge.
	ends := spaces.Split(nil, line, 2)
	return worded && len(ends) == 2 && !slices.ContainsFunc(ends, func(end []byte) bool {
		id, err := text.ParseInt(end)
		return err != nil || id < first || id >= next
	})
}

// allNumbers reports whether each field of line is a number.
func allNumbers(line []byte) bool {
	for field, rest := spaces.Next(line); len(field) > 0; field, rest = spaces.Next(rest) {
		if !text.IsNumeric(field) {
			return false
		}
	}
	return true
}
