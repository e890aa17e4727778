package factor

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// descend exchanges one form at a time for as long as that helps. It keeps to
// the forms that suit a set of involutions.
func (s *search) descend(t *trial, set uint64) *trial {
	for improved := true; improved && s.steps > 0; {
		improved = false
		for v := range t.basis {
			best := t
			for f := range s.forms {
				if s.suited[f]&set != set {
					continue
				}
				if next := s.exchange(t, v, f); next != nil && next.cost < best.cost {
					best = next
				} else if next != nil {
					s.spare = next.coefficients
				}
			}
			if best != t {
				t, improved = best.adopt(t, v), true
			}
		}
	}
	return t
}

// suit exchanges forms until all suit a set of involutions, or returns nil.
func (s *search) suit(t *trial, set uint64, order []int) *trial {
	suits := func(f int) bool { return s.suited[f]&set == set }
	for v := range t.basis {
		for _, f := range order {
			if suits(f) && !suits(t.basis[v]) {
				if next := s.exchange(t, v, f); next != nil {
					t = next.adopt(t, v)
				}
			}
		}
		if !suits(t.basis[v]) {
			return nil
		}
	}
	return t
}

// minima descends from the coordinates and from seeded random bases, of which
// every other suits as many involutions as it can. It returns the ends, best first.
func (s *search) minima(restarts int) []*trial {
	random := rand.New(rand.NewPCG(1, 1))
	start := s.start()
	found := map[string]*trial{}
	for restart := 0; restart == 0 || (restart < restarts && s.steps > 0); restart++ {
		t := start
		for i := 0; restart > 0 && i < 2*len(t.basis); i++ {
			v := i % len(t.basis)
			if next := s.exchange(t, v, random.IntN(len(s.forms))); next != nil {
				t = next.adopt(t, v)
			}
		}
		var set uint64
		for _, i := range random.Perm(s.involutions * (restart % 2)) {
			if next := s.suit(t, set|1<<i, random.Perm(len(s.forms))); next != nil {
				t, set = next, set|1<<i
			}
		}
		if s.isTiny() {
			found[t.key()] = t
		}
		t = s.descend(t, set)
		found[t.key()] = t
	}
	var minima []*trial
	for _, t := range found {
		minima = append(minima, t)
	}
	slices.SortFunc(minima, func(a, b *trial) int {
		return cmp.Or(cmp.Compare(a.cost, b.cost), slices.Compare(a.basis, b.basis))
	})
	return minima
}
