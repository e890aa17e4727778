package resample

import (
	"slices"
	"sync"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
	"rules_spline/internal/host/parallel"
)

// Job says where a new volume's values come from.
type Job[T native.Float] struct {
	Source field.Function[T]
	Mapping
	// Faces bound the source. Beyond them the result is Outside, or the source's own if that is nil.
	Faces    field.Box
	Outside  *float64
	Progress parallel.Progress
}

// Tally counts the results that a user should hear of.
type Tally struct {
	// Outside and Unwarped count the sites beyond the source's faces, and beyond the warp's.
	Outside, Unwarped int
	// Clamped and Zeroed count the values that the new volume's type cannot hold: those beyond its range, and NaNs.
	Clamped, Zeroed int
}

// gridded is a source that can take a whole array of points at once, as field.Field can.
type gridded[T native.Float] interface {
	OnGrid(toSource volume.Affine, shape []int, values []T) error
}

// Fill sets every sample of a volume, whatever type holds them. Each core works on one block of sites at a time.
func Fill[T native.Float](v *volume.Volume, job Job[T]) (total Tally, err error) {
	blocks := cutIntoBlocks(v, max(len(job.Affine), v.Dimension()))
	var workers []*worker[T]
	var lock sync.Mutex
	err = parallel.Each(blocks.count, job.Progress, func() func(int) error {
		w := &worker[T]{Job: job, volume: v, values: make([]T, blocks.largest*v.Channels)}
		lock.Lock()
		defer lock.Unlock()
		workers = append(workers, w)
		return func(n int) error { return w.fill(blocks.at(n)) }
	})
	for _, w := range workers {
		total = Tally{total.Outside + w.tally.Outside, total.Unwarped + w.tally.Unwarped, total.Clamped + w.tally.Clamped, total.Zeroed + w.tally.Zeroed}
	}
	return total, err
}

// worker is one goroutine's buffers.
type worker[T native.Float] struct {
	Job[T]
	volume *volume.Volume
	tally  Tally
	// values holds a block, with x fastest and the channel slowest.
	values []T
	// sites is the number in the block.
	sites int
	// These hold a batch of points.
	places                []field.Point
	points, results       []T
	warpPoints, warpMoves []float64
}

func (w *worker[T]) fill(b block) error {
	w.sites = b.len()
	values := w.values[:w.sites*w.volume.Channels]
	toSource := b.toLattice.Then(w.Affine)
	evaluate := w.byPoints
	if _, whole := w.Source.(gridded[T]); whole && w.Warp == nil {
		evaluate = w.byGrid
	}
	if err := evaluate(b, toSource, values); err != nil {
		return err
	}
	for row := range field.Rows(nil, b.shape) {
		place := b.place(w.volume, row)
		for c := range w.volume.Channels {
			store(&w.volume.Samples, c*w.volume.Len()+place, values[c*w.sites+row.First:][:b.shape[0]], &w.tally)
		}
	}
	return nil
}

func (w *worker[T]) byGrid(b block, toSource volume.Affine, values []T) error {
	if w.Outside == nil || !b.misses(toSource, w.Faces) {
		if err := w.Source.(gridded[T]).OnGrid(toSource, b.shape, values); err != nil {
			return err
		}
	}
	var x field.Point
	for row := range field.Rows(toSource, b.shape) {
		// A box is convex, so the sites outside it are at the row's two ends.
		excluded := func(i int) bool {
			row.At(i, &x)
			return w.Faces.Excludes(&x)
		}
		first, last := 0, b.shape[0]-1
		for ; first <= last && excluded(first); first++ {
			w.markOutside(values, row.First+first)
		}
		for ; first < last && excluded(last); last-- {
			w.markOutside(values, row.First+last)
		}
	}
	return nil
}

// markOutside counts a site of a block, and gives it the value outside if there is one.
func (w *worker[T]) markOutside(values []T, site int) {
	w.tally.Outside++
	for ; w.Outside != nil && site < len(values); site += w.sites {
		values[site] = T(*w.Outside)
	}
}

// batchSize is the points of one call: enough to hide the call's cost, and few enough to stay in the cache.
const batchSize = 1024

func (w *worker[T]) byPoints(b block, toSource volume.Affine, values []T) error {
	var toWarp []field.Row
	if w.Warp != nil {
		for row := range field.Rows(b.toLattice.Then(w.Warp.FromGrid), b.shape) {
			toWarp = append(toWarp, *row)
		}
	}
	done := 0
	var x field.Point
	for row := range field.Rows(toSource, b.shape) {
		number := row.First / b.shape[0]
		for i := range b.shape[0] {
			if w.Warp != nil {
				toWarp[number].At(i, &x)
				w.warpPoints = append(w.warpPoints, x[:len(w.Warp.FromGrid)]...)
			}
			row.At(i, &x)
			if w.places = append(w.places, x); len(w.places) < batchSize && done+len(w.places) < w.sites {
				continue
			}
			if err := w.evaluateBatch(values, done); err != nil {
				return err
			}
			done += len(w.places)
			w.places, w.warpPoints = w.places[:0], w.warpPoints[:0]
		}
	}
	return nil
}

// evaluateBatch sets a block's values from the given site on.
func (w *worker[T]) evaluateBatch(values []T, first int) error {
	if w.Warp != nil {
		if err := w.displace(); err != nil {
			return err
		}
	}
	dimension, channels := len(w.Affine), w.volume.Channels
	w.points, w.results = resized(w.points, len(w.places)*dimension), resized(w.results, len(w.places)*channels)
	for i := range w.places {
		for a := range dimension {
			w.points[i*dimension+a] = T(w.places[i][a])
		}
	}
	if err := w.Source.Values(w.points, w.results); err != nil {
		return err
	}
	for i := range w.places {
		for c := range channels {
			values[c*w.sites+first+i] = w.results[i*channels+c]
		}
		if w.Faces.Excludes(&w.places[i]) {
			w.markOutside(values, first+i)
		}
	}
	return nil
}

// displace moves the batch's places by the warp.
func (w *worker[T]) displace() error {
	dimension, parts := len(w.Warp.FromGrid), len(w.Warp.ToSource[0])-1
	w.warpMoves = resized(w.warpMoves, len(w.places)*parts)
	if err := w.Warp.Displacements.Values(w.warpPoints, w.warpMoves); err != nil {
		return err
	}
	var at field.Point
	for i := range w.places {
		if copy(at[:], w.warpPoints[i*dimension:][:dimension]); w.Warp.Faces.Excludes(&at) {
			w.tally.Unwarped++
			continue
		}
		for a, factors := range w.Warp.ToSource {
			for j, move := range w.warpMoves[i*parts:][:parts] {
				w.places[i][a] += factors[j] * move
			}
		}
	}
	return nil
}

func resized[T any](buffer []T, length int) []T { return slices.Grow(buffer[:0], length)[:length] }
