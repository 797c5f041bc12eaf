package text

// The limits of every reader. docs/formats.md states them for users.
const (
	// MaxDense is the most rows or columns of a square dense matrix. A
	// rectangular one may have MaxDense^2 entries in any shape.
	MaxDense = 20_000
	// MaxSparse is the most rows or columns of a sparse matrix.
	MaxSparse = 50_000_000
	// MaxEntries is the most stored entries of a sparse matrix.
	MaxEntries = 1_000_000_000
	// MaxLine is the most bytes in one line or one JSON record.
	MaxLine = 512 << 20
	// MaxDepth is the deepest nesting of JSON, XML, GML and Fortran formats.
	MaxDepth = 64
	// MaxTag is the most bytes in an XML tag, or in the text between two.
	MaxTag = 8 << 20
	// MaxKeys is the most keys of a JSON object, or attributes of an XML tag.
	MaxKeys = 256
	// MaxValues is the most values in a JSON record. A row of numbers is one.
	MaxValues = 4_000_000
	// A gzip or zip file may unpack to UnpackedAllowance bytes or to MaxPackRatio
	// times its own size, whichever is more.
	UnpackedAllowance = 128 << 20
	MaxPackRatio      = 200
)
