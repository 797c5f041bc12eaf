package dense

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
)

// Exact reports whether objectives are exact integers, given a bound on their magnitude and whether all data is whole.
// Larger ones are costed as real numbers. The limits leave room for the differences that searches take.
// The error calls the data by the given words.
func Exact(bound float64, whole bool, data string) (bool, error) {
	const integerLimit, floatLimit = 1 << 59, 1e300
	if !(bound < floatLimit) {
		return false, fmt.Errorf("overflow: the objective could pass %g; scale %s down", floatLimit, data)
	}
	return whole && bound < integerLimit, nil
}

// Whole reports whether every entry is a whole number, however large.
func Whole(m blas64.General) bool {
	for i := range m.Rows {
		for _, v := range m.Data[i*m.Stride:][:m.Cols] {
			if v != math.Trunc(v) {
				return false
			}
		}
	}
	return true
}
