package team

const (
	// A pass over leastEntries takes a few microseconds, which is about what handing out a part costs.
	leastEntries = 24_000
	// rowUnit is a multiple of the rows that kernels take together: 2 in a pair of int16, 4 in sums, 6 in a product.
	rowUnit = 12
)

// Blocks cuts the rows of a square matrix into at most [MostMembers] blocks, by its size alone. A small matrix is one block.
type Blocks struct {
	// Count is the number of blocks. All have Height rows, except that the last may have fewer.
	Count, Height int
	rows          int
}

// BlocksOf returns the blocks of an n by n matrix.
func BlocksOf(n int) Blocks {
	n = max(n, 1)
	height := max((n+MostMembers-1)/MostMembers, leastEntries/n)
	height = (height + rowUnit - 1) / rowUnit * rowUnit
	return Blocks{Count: (n + height - 1) / height, Height: min(height, n), rows: n}
}

// Rows returns a block's first row, and the first after it.
func (b Blocks) Rows(block int) (top, end int) {
	return block * b.Height, min((block+1)*b.Height, b.rows)
}
