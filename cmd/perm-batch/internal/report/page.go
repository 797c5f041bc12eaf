package report

import (
	_ "embed" // for the template
	"fmt"
	"html/template"
	"io"
	"maps"
	"slices"

	"github.com/permopt/permopt/internal/base/inert"
)

//go:embed page.html
var pageTemplate string

type page struct {
	Headline           string
	Errors, Notes      []string
	Methods, Instances table
	Charts, Targets    []figure
	TargetNote         string
}

type figure struct {
	Title, Caption string
	SVG            template.HTML
	Legend         []style
}

// WriteHTML writes one page that needs no other file and runs no script.
func (s *Summary) WriteHTML(w io.Writer) error {
	p := page{Headline: s.headline(), Errors: s.errorLines(), Notes: s.notes()}
	p.Instances, p.Methods = s.tables()
	instances := s.sorted()
	overview := gapAgainstTime(instances)
	styles := stylesOf(slices.Sorted(maps.Keys(overview.series)))
	if len(styles) < len(overview.series) {
		p.Notes = append(p.Notes, fmt.Sprintf("The plots show the first %d of %d methods.", len(styles), len(overview.series)))
	}
	targets, repeated := timesToTarget(instances)
	if repeated > len(targets) {
		p.TargetNote = fmt.Sprintf("These are the largest %d of %d instances with repeated runs.", len(targets), repeated)
	}
	p.Charts, p.Targets = figures(append([]chart{overview}, profiles(instances)...), styles), figures(targets, styles)
	t, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func figures(charts []chart, styles []style) (list []figure) {
	for _, c := range charts {
		f := figure{Title: c.title, Caption: c.caption, SVG: c.svg(styles)}
		for _, s := range styles {
			if _, drawn := c.series[s.Method]; drawn {
				s.Method = inert.Line(s.Method)
				f.Legend = append(f.Legend, s)
			}
		}
		if f.SVG != "" {
			list = append(list, f)
		}
	}
	return list
}
