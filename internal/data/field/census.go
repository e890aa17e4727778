package field

import (
	"math"
	"slices"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/native"
)

// index is a site's place within its coset, or a distance in such places.
type index = [volume.MaxDimension]int

// brickSide is in indices. Smaller bricks leave fewer points in doubt, and take more memory.
const brickSide = 4

// census says where each label of one channel is.
type census struct {
	*sites
	volume  *volume.Volume
	reach   index
	regions []region
	// rivals lists, for each brick of the grid, the regions that have a site within reach of it.
	rivals [][]int32
	bricks index
}

// region is a label, and the box of indices that holds its sites.
type region struct {
	label     float64
	low, high index
}

// sameLabel takes NaN for a label like any other.
func sameLabel(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func takeCensus(s *sites, v *volume.Volume, reach index, competes func(float64) bool) *census {
	c := &census{sites: s, volume: v, reach: reach, bricks: index{1, 1, 1, 1}}
	var last index
	for a, size := range s.shape {
		c.bricks[a], last[a] = (size+brickSide-1)/brickSide, size-1
	}
	c.rivals = make([][]int32, product(c.bricks[:]))
	numbers := map[uint64]int32{}
	var touched [volume.MaxDimension][]int
	add := func(label float64, low, high index) {
		if competes != nil && !competes(label) {
			return
		}
		if label += 0; math.IsNaN(label) { // Adding zero makes one label of 0 and -0.
			label = math.NaN()
		}
		n, known := numbers[math.Float64bits(label)]
		if !known {
			n = int32(len(c.regions))
			numbers[math.Float64bits(label)], c.regions = n, append(c.regions, region{label, low, high})
		}
		r := &c.regions[n]
		for a := range touched {
			r.low[a], r.high[a] = min(r.low[a], low[a]), max(r.high[a], high[a])
			touched[a] = c.bricksNear(touched[a][:0], a, low[a], high[a])
		}
		c.enter(n, &touched)
	}
	row := make([]float64, s.shape[0])
	for first := 0; first < v.Len(); first += len(row) {
		var at index
		for a, rest := 0, first; a < len(s.shape); a++ {
			at[a], rest = rest%s.shape[a], rest/s.shape[a]
		}
		v.Load(row, first)
		for at[0] < len(row) {
			end := at
			for end[0]+1 < len(row) && sameLabel(row[end[0]+1], row[at[0]]) {
				end[0]++
			}
			add(row[at[0]], at, end)
			at[0] = end[0] + 1
		}
	}
	// Under the zero rule, the label 0 lies beyond every face.
	for a := 0; s.rule == native.Zero && a < len(s.shape); a++ {
		var low index
		high := last
		low[a], high[a] = last[a], 0
		add(0, index{}, high)
		add(0, low, last)
	}
	return c
}

// bricksNear appends the bricks along an axis that are within reach of a run of indices.
func (c *census) bricksNear(bricks []int, axis, first, last int) []int {
	if axis >= len(c.shape) {
		return append(bricks, 0)
	}
	size := c.shape[axis]
	run := func(first, last int) {
		for brick := max(first, 0) / brickSide; brick <= min(last, size-1)/brickSide; brick++ {
			bricks = append(bricks, brick)
		}
	}
	first, last = first-c.reach[axis], last+c.reach[axis]
	run(first, last)
	if c.rule == native.Periodic && first < 0 {
		run(first+size, size-1)
	}
	if c.rule == native.Periodic && last >= size {
		run(0, last-size)
	}
	return bricks
}

// enter makes a region a rival in a box of bricks.
func (c *census) enter(region int32, along *[volume.MaxDimension][]int) {
	for _, w := range along[3] {
		for _, z := range along[2] {
			for _, y := range along[1] {
				row := c.row(y, z, w)
				for _, x := range along[0] {
					if !slices.Contains(row[x], region) {
						row[x] = append(row[x], region)
					}
				}
			}
		}
	}
}

// brickAlong gives the brick that holds a folded coordinate, or else the nearest.
func (c *census) brickAlong(axis int, x float64) int {
	if period := c.layout.Period[axis]; period > 1 {
		x /= float64(period)
	}
	return int(uint(within(x, 0, float64(c.shape[axis]-1))) / brickSide)
}

// near lists the regions that may reach a folded point.
func (c *census) near(x *Point) []int32 {
	brick := 0
	for a := len(c.shape) - 1; a >= 0; a-- {
		brick = brick*c.bricks[a] + c.brickAlong(a, x[a])
	}
	return c.rivals[brick]
}

// soleRegion returns the one region that reaches the box between two points, if that is within the grid.
func (c *census) soleRegion(from, to *Point) (region int32, found bool) {
	var low, high index
	for a := range c.shape {
		least, greatest := from[a], to[a]
		if least > greatest {
			least, greatest = greatest, least
		}
		if !(0 <= least && greatest <= c.span[a]) {
			return 0, false
		}
		low[a], high[a] = c.brickAlong(a, least), c.brickAlong(a, greatest)
	}
	for w := low[3]; w <= high[3]; w++ {
		for z := low[2]; z <= high[2]; z++ {
			for y := low[1]; y <= high[1]; y++ {
				for _, rivals := range c.row(y, z, w)[low[0] : high[0]+1] {
					if len(rivals) != 1 || found && rivals[0] != region {
						return 0, false
					}
					region, found = rivals[0], true
				}
			}
		}
	}
	return region, found
}

// row returns the rivals of a row of bricks.
func (c *census) row(y, z, w int) [][]int32 {
	return c.rivals[((w*c.bricks[2]+z)*c.bricks[1]+y)*c.bricks[0]:][:c.bricks[0]]
}
