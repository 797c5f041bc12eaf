package workbook

import "slices"

const calculate = "open the workbook in a spreadsheet program, and save it"

// formula is a cell whose value may never have been calculated. It is read as 0.
type formula struct {
	row, column int32 // from 1
	hasValue    bool
}

// noteFormula looks at the value of a formula. openpyxl stores none, and XlsxWriter 0 in a workbook that it marks as stale.
func (r *Rows) noteFormula(column int, hasValue bool, value []byte) {
	if !hasValue || r.book.isStale && (string(value) == "0" || string(value) == "00:00:00") {
		r.doubtful = append(r.doubtful, formula{int32(r.number), int32(column), hasValue})
	} else {
		r.isCalculated = true
	}
}

// CheckFormulas returns an error if a cell that is used, by its row from 1 and its column from 0, has a formula that was never
// calculated. Where other formulas have values, a stored 0 may be true, and gets only a warning.
func (r *Rows) CheckFormulas(isUsed func(row, column int) bool) error {
	used := slices.DeleteFunc(r.doubtful, func(f formula) bool { return !isUsed(int(f.row), int(f.column)-1) })
	if k := slices.IndexFunc(used, func(f formula) bool { return !f.hasValue || !r.isCalculated }); k >= 0 {
		row := int(used[k].row)
		return r.File.ErrorAt(row, "the cell %s%d: its formula was never calculated: %s", columnName(int(used[k].column)), row, calculate)
	}
	if len(used) > 0 {
		r.warn(int(used[0].row), "a formula holds 0, and may never have been calculated: %s", calculate)
	}
	return nil
}
