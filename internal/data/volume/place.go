package volume

import "slices"

// placer stores a file's samples, in the file's order, where each belongs.
type placer interface {
	put(samples []float64)
}

func placerInto[T Number](samples []T, wheels []wheel) placer {
	slowest := wheels[len(wheels)-1]
	picks := slices.ContainsFunc(wheels, func(w wheel) bool { return w.stride == 0 })
	if len(wheels) == 1 || picks || slowest.stride != 1 || slowest.size < 4*slabsAtOnce {
		return &cursor[T]{samples, wheels}
	}
	t := &transposer[T]{samples: samples, wheels: wheels[:len(wheels)-1], slabSize: len(samples) / slowest.size, slabs: slowest.size}
	t.held = make([]T, slabsAtOnce*(t.slabSize+slabGap))
	return t
}

// cursor walks the stored array in order, and knows where each sample belongs.
type cursor[T Number] struct {
	samples []T
	wheels  []wheel
}

// wheel counts along one axis. With a stride of zero, only index keep is stored.
type wheel struct {
	size, stride, keep, index int
}

func newWheels(v *Volume, axes []fileAxis) []wheel {
	strides := []int{1}
	for a, size := range v.Shape {
		strides = append(strides, strides[a]*size)
	}
	// Axes that continue one another merge, so a file in our order is one run.
	wheels := []wheel{{size: 1, stride: 1}}
	for _, axis := range axes {
		next := wheel{size: axis.size, keep: axis.target}
		switch axis.role {
		case domainRole:
			next.stride = strides[axis.target]
		case cosetRole:
			next.stride = v.CosetLen()
		default:
			if !axis.picked {
				next.stride = axis.target * v.Len()
			}
		}
		switch last := &wheels[len(wheels)-1]; {
		case next.size == 1:
		case last.size == 1:
			*last = next
		case next.stride != 0 && next.stride == last.stride*last.size:
			last.size *= next.size
		default:
			wheels = append(wheels, next)
		}
	}
	return wheels
}

// put stores the next samples of the file.
func (c *cursor[T]) put(samples []float64) {
	inner := &c.wheels[0]
	for len(samples) > 0 {
		run := samples[:min(len(samples), inner.size-inner.index)]
		if start, kept := c.rowStart(); kept && inner.stride != 0 {
			scatter(c.samples[start+inner.index*inner.stride:], inner.stride, run)
		} else if i := inner.keep - inner.index; kept && 0 <= i && i < len(run) {
			c.samples[start] = T(run[i])
		}
		samples = samples[len(run):]
		inner.index += len(run)
		for i := 0; i+1 < len(c.wheels) && c.wheels[i].index == c.wheels[i].size; i++ {
			c.wheels[i].index = 0
			c.wheels[i+1].index++
		}
	}
}

func (c *cursor[T]) rowStart() (start int, kept bool) {
	for _, w := range c.wheels[1:] {
		if w.stride == 0 && w.index != w.keep {
			return 0, false
		}
		start += w.index * w.stride
	}
	return start, true
}

func scatter[T Number](to []T, stride int, from []float64) {
	for i, x := range from {
		to[i*stride] = T(x)
	}
}

const (
	// slabsAtOnce neighbours along x fill a cache line.
	slabsAtOnce = 16
	// slabGap keeps slabs whose size is a power of two out of one set of the cache.
	slabGap = 16
)

// transposer is the placer for a file in which x is slowest, as in NumPy's usual
// order. A cursor would miss the cache on every sample. This holds back several
// slabs of constant x, at most a quarter of the volume, and stores them together.
type transposer[T Number] struct {
	samples, held []T
	// wheels count within a slab.
	wheels          []wheel
	slabSize, slabs int
	// first is the x of the first slab held, and count the samples held.
	first, count int
}

func (t *transposer[T]) put(samples []float64) {
	for len(samples) > 0 {
		slab, within := t.count/t.slabSize, t.count%t.slabSize
		run := samples[:min(len(samples), t.slabSize-within)]
		scatter(t.held[slab*(t.slabSize+slabGap)+within:], 1, run)
		samples, t.count = samples[len(run):], t.count+len(run)
		if width := min(slabsAtOnce, t.slabs-t.first); t.count == width*t.slabSize {
			t.store(width)
			t.first, t.count = t.first+width, 0
		}
	}
}

func (t *transposer[T]) store(width int) {
	for within := range t.slabSize {
		start, rest := t.first, within
		for _, w := range t.wheels {
			start, rest = start+rest%w.size*w.stride, rest/w.size
		}
		row := t.samples[start:][:width]
		for x := range row {
			row[x] = t.held[x*(t.slabSize+slabGap)+within]
		}
	}
}
