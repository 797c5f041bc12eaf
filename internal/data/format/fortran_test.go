package format

import (
	"strings"
	"testing"
)

// withValues is the 2 x 2 matrix of three entries whose values have the given format.
func withValues(kind, format, cards string) string {
	return boeing(kind, "(3I2) (3I2) "+format, " 1 3 4\n 1 2 2\n"+cards)
}

var fortranFiles = []sample{
	{withValues("iua", "(10I8.1)", "       7      12       9\n"), "7 0; 12 9"},
	{withValues("rua", "(1P,3I2.2)", "071209\n"), "7 0; 12 9"},
	{withValues("iua", "(3G4.1)", "   7  12   9\n"), "7 0; 12 9"},
	{withValues("rua", "(5(1X,E15.8))", "  0.15000000E+01  0.25000000E+01 -0.35000000E+01\n"), "1.5 0; 2.5 -3.5"},
	{withValues("rua", "(2X,3F3.1)", "  1.52.53.5\n"), "1.5 0; 2.5 3.5"},
	{withValues("rua", "(3(F3.1,1X))", "1.5|2.5|3.5\n"), "1.5 0; 2.5 3.5"},
	{withValues("rua", "(SP,3ES9.2E2)", "+1.50E+00+2.50E+00-3.50E+00\n"), "1.5 0; 2.5 -3.5"},
	{withValues("rua", "(BN, 3F4.1)", "1 5 25  35  \n"), "1.5 0; 2.5 3.5"},
	{withValues("rua", "(BZ,3F4.1)", " 15   25 3 5\n"), "15 0; 2.5 30.5"},
	{withValues("rua", "(3(1P,E8.1))", " 1.5E+00    25.0 3.5D+00\n"), "1.5 0; 2.5 3.5"},
	{withValues("rua", "(-1P,F2.0,0P,2(F2.1))", "152535\n"), "150 0; 2.5 3.5"},
	{withValues("rua", "(1(2(1(F2.1)),1X))", "1525\n35\n"), "1.5 0; 2.5 3.5"},
	{withValues("rua", "(F2.1/T3,2F2.0)", "15\n  2535\n"), "1.5 0; 25 35"},
	// A format that runs out starts again at its last group.
	{withValues("rua", "(F2.0,(F2.1))", "1525\n35\n"), "15 0; 2.5 3.5"},
	{boeing("psa", "(1X,3I1) (2(1X,I1.1))", " 134\n 1 2\n 2\n"), "1 1; 1 1"},

	{withValues("rua", "(3A4)", ""), "!f:4: the Fortran format \"(3A4)\""},
	{withValues("rua", "(2X)", ""), "!reads no numbers"},
	{withValues("rua", "(0F2.1)", ""), "!is no count"},
	{withValues("rua", "(9999(9999(F2.1)))", ""), "!over the limit"},
	{withValues("rua", strings.Repeat("(", 100), ""), "!nested deeper"},
	{withValues("rua", "", ""), "!expected 3 Fortran formats"},
}

func TestFortranFormats(t *testing.T) { checkFiles(t, "f", Options{}, fortranFiles) }

func FuzzFortranFormats(f *testing.F) {
	seed(f, fortranFiles)
	fuzzMatrix(f, Options{Format: HarwellBoeing})
}
