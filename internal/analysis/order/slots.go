package order

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"rules_spline/internal/math/exact"
	"rules_spline/internal/plan"
)

// The threads of a warp run one sequence of fetch instructions, whichever cells
// they are in. Each instruction is a slot. Where the cells put different fetches
// in a slot, the kernel must select between them, so among the orders that miss
// little we look for those that agree the most.

const (
	// idle marks a slot for which a cell has no fetch of its own.
	idle = -1
	// maxAlignedCells is where kernels stop selecting between cells, and look them up.
	maxAlignedCells = 48
	// trialsPerFetch and maxTrials bound the changes that the search tries. Ten
	// times as many save the catalog's kernels less than 1% of their operations.
	trialsPerFetch, maxTrials = 1500, 200_000
	// missCost is what the search pays, in selections, for each miss above a cell's
	// allowance. It may pass through such orders, but never ends on one.
	missCost = 2
	// firstThreshold is by how many selections a change may make things worse at the
	// start. The threshold falls steadily to zero.
	firstThreshold = 6
)

// traits are the ways in which two fetches can differ: in their weights, their
// position, their coset and their axes. Equal traits have equal numbers.
type traits [4]int

// selectionsPerTrait is about how many selections one more variant of a trait adds to a slot.
var selectionsPerTrait = traits{2, 2, 3, 1}

// alignment is the state of the search.
type alignment struct {
	// slots[cell][slot] is the index of a fetch, or idle. issued has in place of
	// idle the fetch that the slot repeats.
	slots, issued [][]int
	blocks        [][]block
	traits        [][]traits
	// allowed is the most misses that each cell may have.
	allowed []int
	// seen[trait] is the last count of a slot that met the trait.
	seen   []int
	counts int
}

// align spreads each cell's sequence over the slots, and changes the sequences so
// that they agree. No cell comes to miss more than the worst one does, nor a
// tenth more than it did.
func align(cells []plan.Cell, fetches [][]plan.Fetch, blocks [][]block, sequences [][]int) [][]int {
	a := &alignment{blocks: blocks}
	width, worst, total := 0, 0, 0
	for c, sequence := range sequences {
		width, worst, total = max(width, len(sequence)), max(worst, misses(blocks[c], sequence)), total+len(sequence)
	}
	for c, sequence := range sequences {
		a.slots = append(a.slots, slices.Concat(sequence, slices.Repeat([]int{idle}, width-len(sequence))))
		a.issued = append(a.issued, plan.Issued(a.slots[c]))
		a.allowed = append(a.allowed, min(worst, misses(blocks[c], sequence)*11/10))
	}
	if len(cells) == 1 || len(cells) > maxAlignedCells || width == 1 {
		return a.slots
	}
	a.numberTraits(cells, fetches)
	return a.search(min(maxTrials, trialsPerFetch*total))
}

func (a *alignment) numberTraits(cells []plan.Cell, fetches [][]plan.Fetch) {
	numbers := numbering{}
	a.traits = make([][]traits, len(cells))
	for c, cell := range cells {
		for i, fetch := range fetches[c] {
			site, axes := exact.Key(cell.Sites[fetch.Sites[0]]), fmt.Sprint(fetch.Axes)
			var own traits
			for kind, key := range []string{site + axes, site, fmt.Sprint(a.blocks[c][i].coset), axes} {
				own[kind] = numbers.of(fmt.Sprint(kind, " ", key))
			}
			a.traits[c] = append(a.traits[c], own)
		}
	}
	a.seen = make([]int, len(numbers))
}

// selections estimates how many a slot needs.
func (a *alignment) selections(slot int) (count int) {
	a.counts++
	for c, issued := range a.issued {
		if issued[slot] == idle {
			continue
		}
		for kind, trait := range a.traits[c][issued[slot]] {
			if a.seen[trait] != a.counts {
				a.seen[trait] = a.counts
				count += selectionsPerTrait[kind]
			}
		}
	}
	return count
}

// excess is by how many misses a cell is above its allowance.
func (a *alignment) excess(cell int) int {
	if len(a.blocks[cell]) == 0 {
		return 0
	}
	return max(0, misses(a.blocks[cell], a.issued[cell])-a.allowed[cell])
}

// search is threshold accepting: it makes random changes, and keeps those that do
// little harm. Its arithmetic is whole and its seed fixed, so its result is too.
func (a *alignment) search(trials int) (best [][]int) {
	random, width := rand.New(rand.NewPCG(1, 1)), len(a.slots[0])
	bySlot, byCell := make([]int, width), make([]int, len(a.slots))
	selections, excess := 0, 0
	// put gives a cell new slots, and brings the costs up to date.
	put := func(cell int, slots []int) {
		before := a.issued[cell]
		a.slots[cell], a.issued[cell] = slots, plan.Issued(slots)
		for slot, fetch := range a.issued[cell] {
			if fetch != before[slot] || bySlot[slot] == 0 {
				selections -= bySlot[slot]
				bySlot[slot] = a.selections(slot)
				selections += bySlot[slot]
			}
		}
		excess -= byCell[cell]
		byCell[cell] = a.excess(cell)
		excess += byCell[cell]
	}
	put(0, a.slots[0])
	best, least := slices.Clone(a.slots), selections
	for trial := range trials {
		cell, cost := random.IntN(len(a.slots)), selections+missCost*excess
		before := a.slots[cell]
		put(cell, changed(before, random))
		if selections+missCost*excess > cost+firstThreshold*(trials-trial)/trials {
			put(cell, before)
		} else if excess == 0 && selections < least {
			best, least = slices.Clone(a.slots), selections
		}
	}
	return best
}

// changed returns the slots with a stretch of them reversed, rotated, or its ends exchanged.
func changed(slots []int, random *rand.Rand) []int {
	slots = slices.Clone(slots)
	first := random.IntN(len(slots) - 1)
	stretch := slots[first:][:2+random.IntN(len(slots)-first-1)]
	switch last := len(stretch) - 1; random.IntN(3) {
	case 0:
		slices.Reverse(stretch)
	case 1:
		by := 1 + random.IntN(last)
		copy(stretch, slices.Concat(stretch[by:], stretch[:by]))
	default:
		stretch[0], stretch[last] = stretch[last], stretch[0]
	}
	return slots
}
