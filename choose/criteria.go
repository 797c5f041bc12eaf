package choose

import (
	"fmt"

	"github.com/permopt/permopt/internal/engine"
)

// Criterion is what makes a set good.
type Criterion string

// The criteria.
const (
	// Sum is the sum of the worths of the chosen pairs and items. Of points it picks the rim, and often some side by side.
	Sum Criterion = "sum"
	// Spread is the least worth of a chosen pair: with distances, how near the nearest two items are. With Minimize it is
	// the largest worth of a pair, as suits similarities. It needs a K of at least 2, and takes no linear term.
	Spread Criterion = "spread"
)

// Criteria lists every criterion.
func Criteria() []Criterion { return []Criterion{Sum, Spread} }

// ParseCriterion reads a criterion's name, in any case. The empty name is Sum.
func ParseCriterion(name string) (Criterion, error) {
	criterion, err := engine.ParseMethod(name, Criteria(), "")
	if err != nil {
		return "", fmt.Errorf("unknown criterion %q; the criteria are %s and %s", name, Sum, Spread)
	}
	return criterion, nil
}

// CheckMethod reports a method that does not serve the criterion.
func (c Criterion) CheckMethod(method Method) error {
	if c == Spread && method == Lp {
		return fmt.Errorf("the method %s does not serve the criterion %s, whose only method is %s", Lp, Spread, Auto)
	}
	return nil
}
