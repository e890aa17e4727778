// Package order is the fifth stage (the end of the paper's section 4.4): the order
// of each cell's fetches that misses the cache least.
//
// A fetch touches a block of two texels along every axis, and misses on those that
// the fetch before did not touch. The best order is the path through all the
// fetches with the greatest overlap, a travelling salesman's problem
// (route.go). The cells then share one sequence of fetch instructions (slots.go).
package order

import (
	"fmt"
	"slices"

	"rules_spline/internal/analysis/cover"
	"rules_spline/internal/analysis/decompose"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/plan"
)

// Order holds the order of every cell's fetches.
type Order struct {
	// Slots[cell][slot] is the index of the fetch that the kernel's slot issues in
	// that cell, or -1 where the slot is idle. The slots run in order.
	Slots [][]int
	// Misses counts the texels that each cell misses.
	Misses []int
	// Best says that no order lowers the greatest of Misses. It is false if a search ran out of steps.
	Best bool
}

// searchSteps is shared out among the cells. A step looks at one pair of fetches.
const searchSteps = 60_000_000

// Run orders the fetches of each cell.
func Run(d *decompose.Decomposition, c *cover.Cover) (*Order, error) {
	o := &Order{Best: true}
	// Cells and cosets often pose the same problem.
	solved := map[string]route{}
	cosets := numbering{}
	var sequences [][]int
	var cellBlocks [][]block
	for i, cell := range d.Kernel.Cells {
		blocks := texelBlocks(d, cell, c.Fetches[i], cosets)
		var sequence []int
		for _, component := range cover.Components(len(blocks), func(from int) (touching []int) {
			for to := range blocks {
				if blocks[from].overlap(&blocks[to]) > 0 {
					touching = append(touching, to)
				}
			}
			return touching
		}) {
			gains := make([][]int, len(component))
			for j, from := range component {
				for _, to := range component {
					gains[j] = append(gains[j], blocks[from].overlap(&blocks[to]))
				}
			}
			key := fmt.Sprint(gains)
			if _, known := solved[key]; !known {
				solved[key] = bestRoute(gains, searchSteps/len(d.Kernel.Cells)*len(component)/len(blocks))
			}
			for _, stop := range solved[key].stops {
				sequence = append(sequence, component[stop])
			}
			o.Best = o.Best && solved[key].best
		}
		sequences, cellBlocks = append(sequences, sequence), append(cellBlocks, blocks)
	}
	o.Slots = align(d.Kernel.Cells, c.Fetches, cellBlocks, sequences)
	for i, blocks := range cellBlocks {
		sequence := slices.DeleteFunc(slices.Clone(o.Slots[i]), func(fetch int) bool { return fetch == idle })
		if len(sequence) != len(blocks) || len(slices.Compact(slices.Sorted(slices.Values(sequence)))) != len(blocks) {
			return nil, fmt.Errorf("proof failed: the order of cell %d does not issue each fetch once", i)
		}
		o.Misses = append(o.Misses, misses(blocks, sequence))
	}
	return o, nil
}

// numbering gives each key a number of its own, counting from zero.
type numbering map[string]int

func (n numbering) of(key string) int {
	if _, known := n[key]; !known {
		n[key] = len(n)
	}
	return n[key]
}

// block is the texels of one coset from low, side of them along each axis.
type block struct {
	// coset is a number, which is quicker to compare than a position. Equal cosets have equal numbers in every cell.
	coset int
	low   []int
	side  int
}

func (b *block) overlap(c *block) int {
	if b.coset != c.coset {
		return 0
	}
	texels := 1
	for a := range b.low {
		texels *= max(0, b.side-max(b.low[a]-c.low[a], c.low[a]-b.low[a]))
	}
	return texels
}

// texelBlocks returns what each fetch touches. Along an axis on which it does not
// interpolate, its block reaches upwards, unless it is at the top of its coset's
// stencil. Without textures a fetch touches its own site alone.
func texelBlocks(d *decompose.Decomposition, cell plan.Cell, fetches []plan.Fetch, cosets numbering) []block {
	side := 2
	if d.Lattice.Dimension() > cover.TextureDimensions {
		side = 1
	}
	texels, tops := make([]block, len(cell.Sites)), map[int][]int{}
	for i, site := range cell.Sites {
		var coset, index []exact.Rat
		for a, period := range exact.Vector(d.Lattice.Period) {
			coset, index = append(coset, site[a].Mod(period)), append(index, site[a].Quo(period).Floor())
		}
		texel := block{coset: cosets.of(exact.Key(coset)), side: side}
		texel.low, _ = exact.Integers(index)
		if tops[texel.coset] == nil {
			tops[texel.coset] = slices.Clone(texel.low)
		}
		for a, top := range tops[texel.coset] {
			tops[texel.coset][a] = max(top, texel.low[a])
		}
		texels[i] = texel
	}
	blocks := make([]block, len(fetches))
	for i, fetch := range fetches {
		blocks[i] = texels[fetch.Sites[0]]
		for a, top := range tops[blocks[i].coset] {
			blocks[i].low[a] = min(blocks[i].low[a], top+1-side)
		}
	}
	return blocks
}

func misses(blocks []block, sequence []int) int {
	count := 0
	for i, fetch := range sequence {
		if count += blocks[fetch].overlap(&blocks[fetch]); i > 0 {
			count -= blocks[fetch].overlap(&blocks[sequence[i-1]])
		}
	}
	return count
}
