package format

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// zipOf packs names and contents, which alternate.
func zipOf(members ...string) string {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for member := range slices.Chunk(members, 2) {
		const small = 2000 // Setting a compressor up would take most of a fuzzer's time.
		content, err := w.CreateHeader(&zip.FileHeader{Name: member[0], Method: pick(len(member[1]) < small, zip.Store, zip.Deflate)})
		if err == nil {
			_, err = io.WriteString(content, member[1])
		}
		if err != nil {
			panic(err)
		}
	}
	if err := w.Close(); err != nil {
		panic(err)
	}
	return file.String()
}

// book makes a workbook of sheets, each given as the attributes of its <sheet>
// and the content of its <worksheet>. Style 1 is a date, style 2 a currency, and style 3 a duration.
func book(sheets ...string) string {
	return bookWithTexts(`<si><t>Store</t></si><si><r><t>La</t></r><r><t>the_x0021_</t></r><rPh><t>x</t></rPh></si>`, sheets...)
}

func bookWithTexts(texts string, sheets ...string) string {
	var list, relations string
	var members []string
	for k := 0; k < len(sheets); k += 2 {
		list += fmt.Sprintf(`<sheet %s r:id="s%d"/>`, sheets[k], k)
		relations += fmt.Sprintf(`<Relationship Id="s%d" Type="x/worksheet" Target="/xl/sheet%[1]d.xml"/>`, k)
		members = append(members, fmt.Sprintf("xl/sheet%d.xml", k), "<worksheet>"+sheets[k+1]+"</worksheet>")
	}
	return zipOf(append(members,
		"xl/workbook.xml", "<workbook><sheets>"+list+`</sheets><calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/_rels/workbook.xml.rels", "<Relationships>"+relations+`<Relationship Id="t" Type="x/sharedStrings" Target="texts.xml"/><Relationship Id="u" Type="x/styles" Target="styles.xml"/></Relationships>`,
		"xl/texts.xml", "<sst>"+texts+"</sst>",
		"xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0 &quot;days&quot;"/></numFmts>`+
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="46"/></cellXfs></styleSheet>`)...)
}

// plant is a sheet with a title and a margin, whose cell D4 has the given attributes and content.
func plant(cell string) string {
	return `<sheetData><row r="1"><c r="B1" t="inlineStr"><is><t>Trips</t></is></c></row>
<row r="3"><c r="B3" s="2"/><c r="C3" t="s"><v>0</v></c><c t="s"><v>1</v></c></row>
<row><c r="B4" t="s"><v>0</v></c><c><v>0</v></c><c r="D4" ` + cell + `</c></row>
<row r="5"><c r="B5" t="s"><v>1</v></c><c r="C5"><f>1+3</f><v>4</v></c><c r="D5" t="b"><v>0</v></c></row><row r="9"/></sheetData>`
}

const (
	plantAsRead = "[Store Lathe!] 0 1.234; 4 0"
	notesSheet  = `<sheetData><row><c t="inlineStr"><is><t>Counted in May</t></is></c></row></sheetData>`
	grouped     = `<sheetData><row><c t="str"><v>from</v></c><c t="str"><v>to</v></c><c t="str"><v>trips</v></c></row>
<row><c><v>1.1000000000000001</v></c><c><v>2.0</v></c><c><v>5</v></c></row><row><c r="B3"><v>3</v></c><c><v>6</v></c></row></sheetData>`
	named = `name="Flows"`
)

var (
	soundPlant = plant(`s="2"><v>1.234</v>`)
	sheets     = []sample{
		{soundPlant, plantAsRead},
		{plant(`t="str"><f>A1</f><v>1.234</v>`), plantAsRead},
		{`<cols><col min="3" max="3" hidden="1"/></cols>` + soundPlant, plantAsRead + " ?hidden"},
		{soundPlant + `<mergeCells><mergeCell ref="B1:D1"/></mergeCells>`, plantAsRead},
		{soundPlant + `<mergeCells><mergeCell ref="D4:E4"/></mergeCells>`, plantAsRead + " ?f#Flows:4: the cells \"D4:E4\" are merged"},
		{plant(`s="1"><v>45413</v>`), "!2024-05-01"},
		{plant(`t="e"><v>#DIV/0!</v>`), "!#DIV/0!"},
		{plant(`><f>1+1</f><v></v>`), "!f#Flows:4: the cell D4: its formula was never calculated"},
		{plant(`t="str"><f>1+1</f>`), "!its formula was never calculated"},
		{plant(`t="str"><f>""</f><v></v>`), "[Store Lathe!] 0 0; 4 0"},
		{plant(`s="3"><v>1.5</v>`), "[Store Lathe!] 0 129600; 4 0 ?\"36:00:00\" are read as numbers of seconds"},
		{grouped + `<mergeCells><mergeCell ref="A2:A3"/></mergeCells>`, "[1.1 2 3] 0 5 6; 0 0 0; 0 0 0"},
		{grouped, "!an edge needs two vertices"},
		{plant(`t="s"><v>2</v>`), "!the cell D4: the workbook has no text number"},
		{`<sheetData><row><c r="XFE1"><v>1</v></c></row></sheetData>`, "!beyond Excel's last column"},
		{"<sheetData/>", "!there is nothing in \"Flows\""},
		{strings.Repeat("<a>", 100), "!nested deeper"},
	}
)

func TestSheets(t *testing.T) {
	for _, s := range sheets {
		checkFiles(t, "f", Options{Square: true}, []sample{{book(named, s.content), s.want}})
	}
}

// XlsxWriter stores 0 for each formula, and openpyxl nothing.
func TestUncalculatedFormulasMatterOnlyWhereTheyAreUsed(t *testing.T) {
	for _, formula := range []string{"=<v>0</v>", "="} {
		for _, s := range []sample{
			{"Links,=\n\nfrom,to,weight,share\na,b,1.5,=\nb,c,2,=\nTotal,,=", weighted + ` ?"share" are not used`},
			{"from,to,weight\na,b,1.5\nb,c,=", "!f#Flows:3: the cell C3: its formula was never calculated"},
			{"from,to\n=,b\nb,c", "!the cell A2"},
			{",a,b,Total\na,0,1,=\nb,2,0,=", "!the cell D2"},
		} {
			var rows [][]string
			for line := range strings.SplitSeq(strings.ReplaceAll(s.content, "=", formula), "\n") {
				rows = append(rows, strings.Split(line, ","))
			}
			checkFiles(t, "f", Options{Graph: true}, []sample{{book(named, sheetOf(rows, 0, "")), s.want}})
		}
	}
}

// sheetOf writes rows behind a margin. A whole number gets the given ending, and a cell that starts with = is a formula.
func sheetOf(rows [][]string, margin int, ending string) string {
	var b strings.Builder
	for _, cells := range rows {
		b.WriteString("<row>" + strings.Repeat("<c/>", margin))
		for _, cell := range cells {
			v, err := strconv.ParseFloat(cell, 64)
			switch value, isFormula := strings.CutPrefix(cell, "="); {
			case isFormula:
				fmt.Fprintf(&b, "<c><f>A1</f>%s</c>", value)
			case err == nil:
				fmt.Fprintf(&b, "<c><v>%.17g%s</v></c>", v, pick(v == math.Trunc(v), ending, ""))
			default:
				fmt.Fprintf(&b, `<c t="inlineStr"><is><t>%s</t></is></c>`, cell)
			}
		}
		b.WriteString("</row>")
	}
	return "<sheetData>" + b.String() + "</sheetData>"
}

func TestChoosingASheet(t *testing.T) {
	two := book(`name="Old"`, plant("><v>9</v>"), named, soundPlant)
	checkFiles(t, "f", Options{Square: true}, []sample{
		{book(`name="Empty"`, "<sheetData/>", named, soundPlant, `name="Old" state="hidden"`, soundPlant), plantAsRead},
		{book(`name="Notes"`, notesSheet, named, soundPlant), plantAsRead + " ?\"Notes\" taken for notes"},
		{two, "!choose from \"Old\" and \"Flows\" with --sheet"},
		{book(`name="Faulty"`, plant("><f>1</f>"), named, soundPlant), "!more than one sheet"},
	})
	checkFiles(t, "f", Options{Sheet: "flows"}, []sample{{two, plantAsRead}})
	checkFiles(t, "f", Options{Sheet: "New"}, []sample{{two, "!no sheet \"New\", only \"Old\" and \"Flows\""}})
	m, err := LoadMatrix(writeFile(t, "a#b.xlsx", two)+"#Flows", Options{Sheet: "Old"})
	if err != nil || show(m) != plantAsRead || m.Reading.Sheet != "Flows" {
		t.Errorf("the sheet in the path: got %+v, %v", m, err)
	}
}

func TestOtherZipFilesAreRefusedByName(t *testing.T) {
	checkFiles(t, "f", Options{}, []sample{
		{zipOf("mimetype", "", "content.xml", ""), "!OpenDocument"},
		{zipOf("xl/workbook.bin", ""), "!.xlsb"},
		{zipOf("a.mtx", "", "readme", ""), "!a zip archive of \"a.mtx\" and \"readme\""},
		{book(named, soundPlant)[:300], "!damaged or cut short"},
	})
}

func vector[T int32 | float64](values ...T) string {
	descr := "<i4"
	if binary.Size(values) > 4*len(values) {
		descr = "<f8"
	}
	return npy(descr, "False", fmt.Sprint(len(values), ","), values)
}

// scipy is what save_npz writes for a 2 x 4 matrix.
func scipy(layout, data string, members ...string) string {
	return zipOf(append(members, "format.npy", npy("|S3", "False", "", []byte(layout)), "shape.npy", vector[int32](2, 4), "data.npy", data)...)
}

func npzFiles() []sample {
	const want = "0 5 0 0; 7 0 0 9"
	matrix := npy("<f8", "False", "1, 2", []float64{1, 2})
	values := vector(5.0, 7, 9)
	return []sample{
		{zipOf("arr_0.npy", matrix), "1 2"},
		{zipOf("ids.npy", values, "a.npy", matrix), "1 2"},
		{scipy("coo", values, "row.npy", vector[int32](0, 1, 1), "col.npy", vector[int32](1, 0, 3)), want},
		{scipy("csr", values, "indptr.npy", vector[int32](0, 1, 3), "indices.npy", vector[int32](1, 0, 3)), want},
		{scipy("csc", vector(7.0, 5, 9), "indptr.npy", vector[int32](0, 1, 2, 2, 3), "indices.npy", vector[int32](1, 0, 1)), want},
		{scipy("dia", npy("<f8", "False", "3, 4", []float64{7, 8, 8, 8, 8, 5, 0, 8, 8, 8, 0, 9}), "offsets.npy", vector[int32](-1, 1, 2)), want},
		{scipy("bsr", npy("<f8", "False", "2, 2, 2", []float64{0, 0, 0, 9, 0, 5, 7, 0}), "indptr.npy", vector[int32](0, 2), "indices.npy", vector[int32](1, 0)), want},

		{zipOf("a.npy", matrix, "b.npy", matrix), "!2 of the arrays \"a\" and \"b\" are matrices"},
		{scipy("coo", values, "row.npy", vector[int32](0, 1, 2), "col.npy", vector[int32](1, 0, 3)), "!row[2] is 2, outside 0 to 1"},
		{scipy("coo", values, "row.npy", vector[int32](0), "col.npy", vector[int32](1)), "!3 values for 1 rows"},
		{scipy("csr", values, "indptr.npy", vector[int32](0, 3, 2), "indices.npy", vector[int32](1, 0, 3)), "!indptr must rise"},
		{scipy("csr", values), "!the part \"indices.npy\" is missing"},
		{scipy("lil", values), "!\"lil\" is not known"},
	}
}

func TestNumPyArchives(t *testing.T) {
	checkFiles(t, "f", Options{}, npzFiles())
	two := zipOf("a.npy", vector(1.0), "b.npy", npy("<i4", "False", "1, 1", []int32{7}))
	checkFiles(t, "f", Options{Sheet: "b"}, []sample{{two, "7"}})
	checkFiles(t, "f", Options{Sheet: "c"}, []sample{{two, "!no array \"c\""}})
}

// stating makes each member of a zip file state the given unpacked size.
func stating(file string, size uint32) string {
	const entry, sizeOffset = "PK\x01\x02", 24
	data := []byte(file)
	for _, member := range bytes.Split(data, []byte(entry))[1:] {
		binary.LittleEndian.PutUint32(member[sizeOffset-len(entry):], size)
	}
	return string(data)
}

func TestSmallFilesCannotAskForMuchMemory(t *testing.T) {
	zeros := zipOf("a.npy", npy("|u1", "False", "2000, 2000", make([]byte, 2000*2000)))
	for _, s := range []sample{
		{stating(zeros, 4e9), "!unpacks to more than 128 MiB"},
		{stating(zeros, 1000), "!the zip file is damaged"},
		{stating(book(named, soundPlant), 4e9), "!unpacks to more than 128 MiB"},
		{zipOf("a.npy", npy("<f8", "False", "20000, 20000", []float64{1})), "!ends after 1 of"},
		{"<graphml>" + strings.Repeat("<a>", 1e6), "!nested deeper"},
		{"<graphml><a b='" + strings.Repeat("x", 9<<20), "!longer than the limit of 8 MiB"},
		{"*Vertices 50000000\n50000000 last\n", "!before it have no line"},
		{"LEDA.GRAPH\nint\nint\n-1\n50000000\n", "!ends after 0 of"},
		{"DIMENSION: 20000\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n1\n", "!ends after 1 of"},
	} {
		path := writeFile(t, "f", s.content)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := LoadMatrix(path, Options{})
		runtime.ReadMemStats(&after)
		s.content = s.content[:min(len(s.content), 40)]
		s.check(t, "", err)
		if size := after.TotalAlloc - before.TotalAlloc; size > 48<<20 {
			t.Errorf("%q: allocated %d bytes", s.content, size)
		}
	}
}

func TestWorkbookLimits(t *testing.T) {
	const allowance = 1 << 20
	long := `<si><t>` + strings.Repeat("x", allowance/4) + `</t></si>`
	for _, c := range []struct{ texts, row, want string }{
		{"", `<row><c r="XFD1"><v>1</v></c></row>`, "!over the limit of 131072 cells"},
		{long, `<row><c t="s"><v>0</v></c></row>`, "!the cells' texts are over the limit"},
		{strings.Repeat("<si/>", 40_000), "", "!over the limit of 32768 texts"},
	} {
		r := reader(t, "f", bookWithTexts(c.texts, named, "<sheetData>"+strings.Repeat(c.row, 9)+"</sheetData>"))
		archive, err := r.Archive()
		if err != nil {
			t.Fatal(err)
		}
		archive.Allowance = allowance
		_, _, err = readOneSheet(r, archive, Options{}, func(s *sheet) (*sheet, error) { return s, nil })
		sample{c.row, c.want}.check(t, "", err)
	}
}

// The checksums would stop most changes to a zip file, so the fuzzers change its members.
func FuzzSheet(f *testing.F) {
	seed(f, sheets)
	f.Fuzz(func(t *testing.T, content string) { checkSound(t, book(named, content), Options{Square: true}) })
}

func FuzzSciPy(f *testing.F) {
	for _, layout := range []string{"coo", "csr", "csc"} {
		f.Add(layout, vector(5.0, 7, 9), vector[int32](0, 1, 3), vector[int32](1, 0, 1))
	}
	f.Add("dia", npy("<i4", "False", "1, 2", []int32{1, 2}), vector[int32](1), "")
	f.Add("bsr", npy("<i4", "True", "1, 2, 1", []int32{1, 2}), vector[int32](0, 1), vector[int32](3))
	f.Fuzz(func(t *testing.T, layout, data, major, minor string) {
		checkSound(t, scipy(layout, data, "indptr.npy", major, "col.npy", major, "offsets.npy", major, "indices.npy", minor, "row.npy", minor), Options{})
	})
}

func FuzzZip(f *testing.F) {
	seed(f, npzFiles(), []sample{{content: book(named, soundPlant)}})
	fuzzMatrix(f, Options{})
}
