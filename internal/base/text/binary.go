package text

import (
	"bytes"
	"fmt"
)

const (
	saveMatrix = ": save the matrix as CSV or Matrix Market"
	saveTable  = ": save the table as CSV"
	unpack     = ": unpack it, or use gzip"
)

// binaryFiles are known by their first bytes, or by their extension together
// with a NUL byte, which no table of 8-bit text has.
var binaryFiles = []struct{ magic, ext, advice string }{
	{magic: ZipMagic, advice: "a zip archive, a workbook or an .npz file, which cannot stand here: unpack it, or save it as CSV"},
	{magic: "\xd0\xcf\x11\xe0", advice: "an Excel workbook in the old .xls format, or one with a password: save it as .xlsx without a password, or as CSV"},
	{magic: "BZh9", ext: ".bz2", advice: "packed with bzip2" + unpack},
	{magic: "\xfd7zXZ", advice: "packed with xz" + unpack},
	{magic: "\x28\xb5\x2f\xfd", advice: "packed with zstd" + unpack},
	{magic: "7z\xbc\xaf", advice: "packed with 7-Zip" + unpack},
	{magic: "Rar!\x1a", advice: "packed with RAR" + unpack},
	{magic: gzipMagic, advice: "packed with gzip twice: unpack it once"},
	{ext: ".tar", advice: "a tar archive: unpack it"},
	{ext: ".tgz", advice: "a tar archive: unpack it"},
	{magic: "MATLAB 5", advice: "a MATLAB .mat file" + saveMatrix},
	{magic: "MATLAB 7.3 MAT", ext: ".mat", advice: "a MATLAB .mat file" + saveMatrix},
	{magic: "\x89HDF", advice: "in the HDF5 format" + saveMatrix},
	{magic: "PAR1\x15", advice: "in the Parquet format" + saveTable},
	{magic: "ARROW1\x00", advice: "in the Arrow or Feather format" + saveTable},
	{magic: "SQLite format 3\x00", advice: "an SQLite database" + saveTable},
	{magic: "\x80\x04\x95", ext: ".pkl", advice: "a Python pickle" + saveMatrix},
	{magic: "\x80\x05\x95", ext: ".pickle", advice: "a Python pickle" + saveMatrix},
	{magic: "X\n\x00\x00\x00", advice: "R's binary data" + saveMatrix},
	{magic: "RDX3\nX\n", advice: "R's binary data" + saveMatrix},
	{magic: "RDX2\nX\n", advice: "R's binary data" + saveMatrix},
	{magic: "%PDF-", advice: "a PDF document" + saveTable},
	{magic: "\x93NUMPY", advice: "a NumPy array, which is read only where one matrix is expected"},
}

// checkKind refuses, by name, a known kind of file that is not text.
func checkKind(name string, head []byte) error {
	ext := ""
	if marked := bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff")); !marked && bytes.IndexByte(head, 0) >= 0 {
		ext = Ext(name)
	}
	for _, kind := range binaryFiles {
		if kind.magic != "" && bytes.HasPrefix(head, []byte(kind.magic)) || ext != "" && ext == kind.ext {
			return fmt.Errorf("the file is %s", kind.advice)
		}
	}
	return nil
}
