package permopt

// Memory estimates the bytes that solving takes, the problem's own matrices included, for a problem with
// the given numbers of locations and of quadratic terms (1 without layers).
func Memory(locations, terms int, settings Settings) int64 {
	// Bytes for each entry of an n by n matrix.
	const perTerm, linear, perWorker, perCut = 48, 12, 36, 4
	workers, each := 1, perWorker
	switch name, _ := ParseMethod(string(settings.Method)); name {
	case Auto:
		workers = settings.limits().Cores()
	case TwoOpt, Anneal, RoTS:
		each = 8
	case LpCP, LpCPNegProx:
		each += perCut * (2 + 2*max(settings.Lp.KMax, 10))
	}
	if settings.Lp.Double {
		each *= 2
	}
	side := float64(locations + 16)
	return int64(min(side*side*float64(perTerm*terms+linear+each*workers), 1<<62))
}
