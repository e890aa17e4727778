package field

// This file decides which label a point gets.

import (
	"math"
	"slices"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
)

// Values gives each point's labels.
func (l *labels[T]) Values(points, values []T) error {
	dimension := len(l.sites.shape)
	for c, one := range l.layers {
		if err := one.choose(points, len(points)/dimension, func(i int, label float64) { values[i*len(l.layers)+c] = T(label) }); err != nil {
			return err
		}
	}
	return nil
}

// OnGrid is as for a Field. It fills a stretch of a row at once where only one label is near.
func (l *labels[T]) OnGrid(toField volume.Affine, shape []int, values []T) error {
	const stretch, batch = 16, 2048
	var points []T
	var places []int
	for c, one := range l.layers {
		own := values[c*product(shape):]
		settle := func() error {
			err := one.choose(points, len(places), func(i int, label float64) { own[places[i]] = T(label) })
			points, places = points[:0], places[:0]
			return err
		}
		var from, to Point
		for row := range Rows(toField, shape) {
			for first := 0; first < shape[0]; first += stretch {
				end := min(first+stretch, shape[0])
				row.At(first, &from)
				row.At(end-1, &to)
				if region, found := one.soleRegion(&from, &to); found {
					for i, label := first, T(one.regions[region].label); i < end; i++ {
						own[row.First+i] = label
					}
					continue
				}
				for i := first; i < end; i++ {
					for a := range shape {
						points = append(points, T(row.Start[a]+float64(i)*row.Step[a]))
					}
					places = append(places, row.First+i)
				}
				if len(places) >= batch {
					if err := settle(); err != nil {
						return err
					}
				}
			}
		}
		if err := settle(); err != nil {
			return err
		}
	}
	return nil
}

// contest is a point that several labels reach.
type contest struct {
	point int
	// nearest is the label of the nearest site.
	nearest, best float64
}

// entries are the points at which one indicator is needed.
type entries[T native.Float] struct {
	region   int32
	contests []int
	points   []T
}

func (l *layer[T]) choose(points []T, count int, set func(point int, label float64)) error {
	dimension := len(l.shape)
	contests := make([]contest, 0, count)
	var all []*entries[T]
	byRegion := map[int32]*entries[T]{}
	var x Point
	for i := range count {
		var rivals []int32
		if locate(l.sites, points[i*dimension:][:dimension], &x) {
			rivals = l.near(&x)
		}
		switch len(rivals) {
		case 0:
			set(i, math.NaN())
			continue
		case 1:
			set(i, l.regions[rivals[0]].label)
			continue
		}
		c := contest{point: i, best: math.Inf(-1)}
		if site := l.nearest(&x); site != nowhere {
			c.nearest = l.volume.At(site)
		}
		set(i, c.nearest)
		for _, region := range rivals {
			in := &l.indicators[region]
			if !in.reaches(x[:dimension]) {
				continue
			}
			e := byRegion[region]
			if e == nil {
				e = &entries[T]{region: region}
				byRegion[region], all = e, append(all, e)
			}
			e.contests = append(e.contests, len(contests))
			for a := range dimension {
				e.points = append(e.points, T(x[a]-in.corner[a]))
			}
		}
		contests = append(contests, c)
	}
	// A fixed order keeps a tie from depending on the other points of the call.
	slices.SortFunc(all, func(a, b *entries[T]) int { return int(a.region - b.region) })
	shares := make([]T, len(contests))
	for _, e := range all {
		f, err := l.indicators[e.region].field()
		if err != nil {
			return err
		}
		if err := f.Values(e.points, shares[:len(e.contests)]); err != nil {
			return err
		}
		label := l.regions[e.region].label
		for i, n := range e.contests {
			c, share := &contests[n], float64(shares[i])
			// A tie goes to the nearest site, so that no label grows at the others' expense.
			const tie = 1e-5
			if sameLabel(label, c.nearest) {
				share += tie
			}
			if share > c.best {
				c.best = share
				set(c.point, label)
			}
		}
	}
	return nil
}

func (in *indicator[T]) reaches(x []float64) bool {
	for a, coordinate := range x {
		if coordinate < in.low[a] || coordinate > in.high[a] {
			return false
		}
	}
	return true
}
