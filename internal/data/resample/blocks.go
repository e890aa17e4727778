package resample

import (
	"slices"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/volume"
)

// block is a box of one coset's sites.
type block struct {
	coset         int
	corner, shape []int
	// toLattice takes an index in the block to the volume's lattice coordinates.
	toLattice volume.Affine
}

// blocks cut up a volume. They may have more axes than it, each of one site, as the library needs for a slice.
type blocks struct {
	volume         *volume.Volume
	whole, shape   []int
	count, largest int
}

func cutIntoBlocks(v *volume.Volume, dimension int) blocks {
	// A block's values should stay in the second-level cache. It should also be thick, because the library works out
	// each plane of the source once for each block that needs it.
	const mostValues, fewestSites, longRow = 1 << 17, 1 << 11, 256
	whole := append(slices.Clone(v.Shape), slices.Repeat([]int{1}, dimension-v.Dimension())...)
	b := blocks{volume: v, whole: whole, shape: slices.Clone(whole), count: len(v.Layout.Cosets)}
	for {
		if b.largest = (block{shape: b.shape}).len(); b.largest <= max(mostValues/v.Channels, fewestSites) {
			break
		}
		longest := 0
		for a, size := range b.shape {
			if a > 0 && size > 1 && (size >= b.shape[longest] || longest == 0 && b.shape[0] <= longRow) {
				longest = a
			}
		}
		b.shape[longest] = (b.shape[longest] + 1) / 2
	}
	for a := range whole {
		b.count *= b.along(a)
	}
	return b
}

func (b blocks) along(axis int) int { return (b.whole[axis] + b.shape[axis] - 1) / b.shape[axis] }

func (b blocks) at(n int) block {
	var one block
	for a, size := range b.shape {
		corner := n % b.along(a) * size
		one.corner, one.shape, n = append(one.corner, corner), append(one.shape, min(size, b.whole[a]-corner)), n/b.along(a)
	}
	one.coset = n
	for a, period := range b.volume.Layout.Period {
		row := make([]float64, len(b.shape)+1)
		row[a], row[len(b.shape)] = float64(period), float64(period*one.corner[a]+b.volume.Layout.Cosets[n][a])
		one.toLattice = append(one.toLattice, row)
	}
	return one
}

func (b block) len() int {
	n := 1
	for _, size := range b.shape {
		n *= size
	}
	return n
}

// misses reports whether a map takes the whole block well beyond one face of a box.
func (b block) misses(m volume.Affine, box field.Box) bool {
	for a, face := range box.Low {
		low, high := m[a][len(b.shape)], m[a][len(b.shape)]
		for axis, size := range b.shape {
			across := m[a][axis] * float64(size-1)
			low, high = low+min(across, 0), high+max(across, 0)
		}
		if high < face-1 || low > box.High[a]+1 {
			return true
		}
	}
	return false
}

// place is where one of the block's rows starts in the volume's first channel.
func (b block) place(v *volume.Volume, row *field.Row) int {
	place := b.coset
	for a := v.Dimension() - 1; a >= 0; a-- {
		place = place*v.Shape[a] + b.corner[a] + row.Index[a]
	}
	return place
}
