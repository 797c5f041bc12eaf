package engine

import (
	"fmt"
	"strings"
)

// ParseMethod finds a method's name in a problem's list, in any case. The empty name is the first.
// The error calls the list by the given words.
func ParseMethod[Name ~string](name string, known []Name, list string) (Name, error) {
	for _, method := range known {
		if name == "" || strings.EqualFold(name, string(method)) {
			return method, nil
		}
	}
	names := make([]string, len(known))
	for i, method := range known {
		names[i] = string(method)
	}
	return "", fmt.Errorf("unknown method %q; %s are %s", name, list, strings.Join(names, ", "))
}
