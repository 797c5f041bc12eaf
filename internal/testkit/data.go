// Package testkit holds what the tests of several packages share.
package testkit

import (
	"os"
	"path/filepath"
	"testing"
)

// Data returns a path inside the public data folder, or skips the test when PERMOPT_DATA is unset.
func Data(t testing.TB, parts ...string) string {
	t.Helper()
	root := os.Getenv("PERMOPT_DATA")
	if root == "" {
		t.Skip("PERMOPT_DATA is not set")
	}
	return filepath.Join(append([]string{root}, parts...)...)
}
