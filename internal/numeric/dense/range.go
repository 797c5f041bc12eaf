package dense

import "fmt"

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
