// Package release says which version of permopt this program was built with.
package release

import (
	"cmp"
	_ "embed" // for the file VERSION
	"strings"
)

// number is the one version number, which setup.py gives to the Python package too.
//
//go:embed VERSION
var number string

// name, which scripts/release.sh and setup.py may set, overrules it.
var name string

// Version returns the name of the release.
func Version() string { return cmp.Or(name, "v"+strings.TrimSpace(number)) }
