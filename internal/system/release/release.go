// Package release says which version of permopt this program was built with.
package release

import (
	"cmp"
	"runtime/debug"
	"sync"
)

const module = "github.com/permopt/permopt"

// name is set by scripts/release.sh.
var name string

// Version returns the name of the release, or else the module's version as the go command recorded it.
func Version() string { return version() }

var version = sync.OnceValue(func() string {
	var recorded string
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module {
				recorded = cmp.Or(m.Replace, m).Version
			}
		}
	}
	return cmp.Or(name, recorded, "(devel)")
})
