package format

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"
)

const banner = "%%MatrixMarket matrix "

var matrixMarketFiles = []sample{
	{banner + "coordinate real general\n% note\n\n2 3 3\n1 2 1.5\n2 3 1D1\n1 2 1\n", "0 2.5 0; 0 0 10"},
	{" %matrixmarket MATRIX Coordinate Integer Symmetric\r\n2 2 2\r\n1 1 4\r\n2 1 7", "4 7; 7 0"},
	{banner + "coordinate real skew-symmetric\n2 2 1\n2 1 3\n", "0 -3; 3 0"},
	{banner + "coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 2 3\n", "1 2-3i; 2+3i 0"},
	{banner + "coordinate complex symmetric\n2 2 1\n2 1 2 3\n", "0 2+3i; 2+3i 0"},
	{banner + "coordinate pattern symmetric\n3 3 2\n2 1\n3 1\n", "0 1 1; 1 0 0; 1 0 0"},
	{banner + "coordinate real general\n1 1 0\n", "0"},
	{banner + "coordinate real general\n2;2;1\n1;2;0,5\n", "0 0.5; 0 0"},
	{banner + "array real general\n2 3\n1\n2\n3\n4\n5\n6\n", "1 3 5; 2 4 6"},
	{banner + "array integer symmetric\n2 2\n1\n2\n3\n", "1 2; 2 3"},
	{banner + "array real skew-symmetric\n3 3\n1\n2\n3\n", "0 -1 -2; 1 0 -3; 2 3 0"},
	{banner + "array complex hermitian\n2 2\n1 0\n2 3\n4 0\n", "1 2-3i; 2+3i 4"},

	{"%%MatrixMarket vector array real general\n2\n1\n2\n", "!f:1: the file holds a vector"},
	{banner + "coordinate quaternion general\n", "!unknown field"},
	{banner + "coordinate real symmetric\n2 3 0\n", "!f:2: a symmetric matrix must be square"},
	{banner + "coordinate real general\n2 2 2\n1 1 1\n", "!f:3: the file ends after 1 of the 2 entries"},
	{banner + "coordinate real general\n2 2 1\n1 1 1\n2 2 1\n", "!f:4: more entries follow"},
	{banner + "coordinate real general\n2 2 1\n3 1 1\n", "!f:3: row index 3 is outside 1 to 2"},
	{banner + "coordinate real general\n2 2 1\n1 0 1\n", "!f:3: column index 0"},
	{banner + "coordinate real general\n2 2 1\n1 2\n", "!f:3: an entry of a real matrix has 3 numbers"},
	{banner + "array real general\n2 2\n1\nnan\n3\n4\n", "!f:4: row 2, column 1: \"nan\""},
	{banner + "coordinate integer general\n1 1 1\n1 1 9007199254740993\n", "!cannot be held exactly"},
}

func TestMatrixMarket(t *testing.T) { checkMatrices(t, "f", Options{}, matrixMarketFiles) }

func boeing(kind, formats, cards string) string {
	return "A title\n 3 1 1 1\n" + kind + "   2   2   3   0\n" + formats + "\n" + cards
}

var boeingFiles = []sample{
	{boeing("RUA", "(3I2) (3I2) (3E8.1)", " 1 3 4\n 1 2 2\n 1.0E+00 2.0D+00-3.0E+00\n"), "1 0; 2 -3"},
	{boeing("rsa", "(3I1) (2I1) (1P,3F6.2)", "134\n12\n2\n  10.0  2000 3.0+1\n"), "1 2; 2 30"},
	{boeing("psa", "(3I2) (3I2)", " 1 3 4\n 1 2 2\n"), "1 1; 1 1"},
	{boeing("iua", "(3I2) (3I2) (3I2)", " 1 3 4\n 1 2 2\n 7 8 9\n"), "7 0; 8 9"},
	{boeing("CHA", "(3I2) (3I2) (6F3.0)", " 1 3 4\n 1 2 2\n 1. 0. 2. 3. 4. 0.\n"), "1 2-3i; 2+3i 4"},
	{"\n 4 1 1 1 1\nRUA 1 1 1 0\n(2I2) (1I2) (1F4.1) (1F4.1)\nF 1 0\n 1 2\n 1\n 5.0\n 9.0\n", "5"},

	{boeing("PSE", "(3I2) (3I2)", " 1 3 4\n"), "!f:3: the matrix is in elemental form"},
	{boeing("PSA", "(3I2) (3I2)", " 1 3 5\n 1 2 2\n"), "!f:5: column pointer 5 does not fit"},
	{boeing("PSA", "(3I2) (3I2)", " 1 3 4\n 1 3 2\n"), "!f:6: row index 3 is outside"},
	{boeing("RUA", "(3I2) (3I2) (3F4.1)", " 1 3 4\n 1 2 2\n"), "!ends after 0 of the 3 values"},
	{boeing("RUA", "(3I2) (3I2) (3F4.1)", " 1 3 4\n 1 2 2\n 1.0 NaN 1.0\n"), "!f:7: row 2, column 1"},
}

func TestHarwellBoeing(t *testing.T) { checkMatrices(t, "f", Options{}, boeingFiles) }

func npy(descr, fortran, shape string, data any) string {
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, fortran, shape)
	var order binary.ByteOrder = binary.LittleEndian
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	file := binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(dict)))
	file, err := binary.Append(append(file, dict...), order, data)
	if err != nil {
		panic(err)
	}
	return string(file)
}

var numpyFiles = []sample{
	{npy("<f8", "False", "2, 3", []float64{1, 2, 3, 4, 5, 6.5}), "1 2 3; 4 5 6.5"},
	{npy(">f4", "True", "2, 3", []float32{1, 2, 3, 4, 5, 6.5}), "1 3 5; 2 4 6.5"},
	{npy("<f2", "False", "1, 2", []uint16{0x3e00, 0xc000}), "1.5 -2"},
	{npy("<i8", "False", "1, 2", []int64{-7, 1 << 20}), "-7 1.048576e+06"},
	{npy("|i1", "False", "1, 2", []int8{-128, 127}), "-128 127"},
	{npy(">u2", "False", "1, 2", []uint16{65535, 1}), "65535 1"},
	{npy("|b1", "False", "1, 2", []bool{true, false}), "1 0"},
	{npy("<c16", "False", "1, 1", []float64{1, 2}), "1+2i"},

	{npy("<f8", "True", "2, 2", []float64{0, math.NaN(), 0, 0}), "!entry [1][0]: NaN"},
	{npy("<i8", "False", "1, 1", []int64{-(1<<53 + 1)}), "!-9007199254740993"},
	{npy("<f8", "False", "2,", []float64{1, 2}), "!1 dimension"},
	{npy("|O", "False", "1, 1", []byte{0}), "!plain numbers"},
	{npy("<f8", "False", "2, 2", []float64{1, 2, 3}), "!after 3 of the 4 entries"},
	{npy("<f8", "False", "1, 1", []float64{1, 2}), "!more data"},
}

func TestNumPy(t *testing.T) { checkMatrices(t, "f", Options{}, numpyFiles) }

func TestEmptyPromisesAllocateLittle(t *testing.T) {
	for _, s := range []sample{
		{banner + "coordinate real general\n50000000 50000000 1000000000\n1 1 1\n", "!ends after 1 of"},
		{banner + "coordinate real general\n9 9 1000000000\n" + strings.Repeat("1 1 1\n", 200_000), "!but the file has only"},
		{banner + "coordinate real general\n50000001 1 1\n", "!over the limit"},
		{banner + "coordinate real general\n1 1 99999999999\n", "!limit"},
		{banner + "array real general\n20000 20000\n1\n", "!ends after 1 of"},
		{banner + "array real general\n4294967296 4294967296\n", "!over the limit"},
		{"t\n1 1 1 1\nRUA 50000000 50000000 1000000000\n(1I9) (1I9) (1F9.1)\n1\n", "!ends after 1 of"},
		{npy("<f8", "False", "20000, 20000", []float64{1}), "!ends after 1 of"},
		{npyMagic + "\x02\x00\xff\xff\xff\xff", "!over the limit"},
		{"20000\n1 2 3\n", "!ends after 3 of"},
		{"20001\n", "!limit of 20000"},
	} {
		path := writeFile(t, "f", s.content)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		var err error
		if s.content[0] == '2' {
			_, _, err = LoadQAPLIB(path)
		} else {
			_, err = LoadMatrix(path, Options{})
		}
		runtime.ReadMemStats(&after)
		s.content = s.content[:min(len(s.content), 80)]
		s.check(t, "", err)
		if size := after.TotalAlloc - before.TotalAlloc; size > 4<<20 {
			t.Errorf("%q: allocated %d bytes", s.content, size)
		}
	}
}

func TestPromiseBeyondWhatGzipMayHold(t *testing.T) {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	fmt.Fprint(w, "20000\n1 2 3\n")
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	_, _, err := LoadQAPLIB(writeFile(t, "f.dat.gz", file.String()))
	sample{want: "!f.dat.gz:1: the header promises 800000000 entries"}.check(t, "", err)
}

func TestPeekSize(t *testing.T) {
	wide := strings.Repeat("row"+strings.Repeat(",0", 150)+"\n", 5)
	for _, c := range []struct {
		name, content string
		n             int
	}{
		{"f.dat", "500 12\n0 0", 500}, {"f", "500\n0 0", 500}, {"f", banner + "array real general\n7 7\n", 7},
		{"f", numpyFiles[0].content, 2}, {"f", boeingFiles[0].content, 2}, {"f.csv", wide, 150},
		{"f.txt", strings.Repeat(strings.Repeat("1 ", 150)+"\n", 5), 150}, {"f.txt", "19000 2\n2 3\n", 0}, {"f.jsonl", "{}", 0},
	} {
		if n, ok := PeekSize(writeFile(t, c.name, c.content)); ok != (c.n > 0) || ok && n != c.n {
			t.Errorf("%.40q: got %d, %v", c.content, n, ok)
		}
	}
}

// checkReordering rotates a square matrix's rows and columns, writes it, and
// expects to read every entry back unchanged in its new place.
func checkReordering(t *testing.T, m *Matrix) {
	t.Helper()
	position := make([]int, m.Rows)
	for i := range position {
		position[i] = (i + 1) % m.Rows
	}
	var file bytes.Buffer
	if err := WriteMatrixMarket(&file, m.Reordered(position)); err != nil {
		t.Fatal(err)
	}
	again, err := ReadMatrix(reader(t, "f", file.String()), Options{})
	if err != nil || again.Field != m.Field || again.Symmetry != m.Symmetry || len(again.Row) != len(m.Row) {
		t.Fatalf("%v from reading back\n%s", err, &file)
	}
	balance := map[Entry]int{}
	for e := range m.All() {
		e.Row, e.Col = position[e.Row], position[e.Col]
		balance[e]++
	}
	for e := range again.All() {
		balance[e]--
	}
	for e, count := range balance {
		if count != 0 {
			t.Fatalf("%+v is lost or invented in\n%s", e, &file)
		}
	}
	for e := range again.Stored() {
		if again.Symmetry != General && e.Row < e.Col {
			t.Fatalf("%+v lies above the diagonal", e)
		}
	}
}
