package spell

import "testing"

func TestNearest(t *testing.T) {
	known := []string{"a", "method", "time", "linear", "maximize"}
	for _, c := range []struct {
		word, want string
		likely     bool
	}{
		{"metod", "method", true},
		{"MAXIMISE", "maximize", true},
		{"time_limit", "time", true},
		{"z", "a", false},
		{"linearisation_table", "linear", true},
		{"mathematics", "maximize", false},
	} {
		if got, likely := Nearest(c.word, known); got != c.want || likely != c.likely {
			t.Errorf("Nearest(%q) = %q, %v; want %q, %v", c.word, got, likely, c.want, c.likely)
		}
	}
	if got, likely := Nearest("x", nil); got != "" || likely {
		t.Errorf("Nearest among nothing = %q, %v", got, likely)
	}
}
