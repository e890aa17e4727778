package cruntime

import (
	"fmt"
	"slices"
	"strings"

	"rules_spline/internal/codegen/source"
	"rules_spline/internal/math/exact"
	"rules_spline/internal/plan"
)

// Past these, prefilter_wavefront.h does not serve. A vector holds as few as two
// numbers, and can be shifted by no more; and the loop over the rows is unrolled.
const (
	mostRowReach = 2
	mostRows     = 48
)

// tapRow is the taps of a filter that read one row along x of one coset, by rising offset.
type tapRow []plan.Tap

// isLike reports whether two rows weigh the same places along x alike. Their sum
// then needs weighing only once.
func (r tapRow) isLike(other tapRow) bool {
	return slices.EqualFunc(r, other, func(a, b plan.Tap) bool { return a.Offset[0] == b.Offset[0] && a.Weight.Cmp(b.Weight) == 0 })
}

// rowClasses groups sorted taps of three axes into rows, and the rows that are alike.
func rowClasses(taps []plan.Tap, period int) [][]tapRow {
	var rows []tapRow
	for _, tap := range taps {
		rows = addToGroup(rows, tap, func(first plan.Tap) bool {
			return (first.Offset[0]-tap.Offset[0])%period == 0 && slices.Equal(first.Offset[1:], tap.Offset[1:])
		})
	}
	var classes [][]tapRow
	for _, row := range rows {
		classes = addToGroup(classes, row, row.isLike)
	}
	return classes
}

// addToGroup adds an item to the group whose first item matches, or else to a new one.
func addToGroup[Group ~[]Item, Item any](groups []Group, item Item, matches func(Item) bool) []Group {
	i := slices.IndexFunc(groups, func(g Group) bool { return matches(g[0]) })
	if i < 0 {
		return append(groups, Group{item})
	}
	groups[i] = append(groups[i], item)
	return groups
}

// stepsAlongX gives how many indices from its own a site of a coset finds the one that a tap reads.
func stepsAlongX(l plan.Lattice, coset []int, tap plan.Tap) int {
	x, period := coset[0]-tap.Offset[0], l.Period[0]
	return (x - (x%period+period)%period) / period
}

// defineRows says whether a space that interpolates by iteration can do so by
// prefilter_wavefront.h, and if so gives it the basis's values by rows.
func (m *Macros) defineRows(l plan.Lattice, taps []plan.Tap, iterates bool) {
	const doc = "Whether a large grid is iterated on by rows, several steps in each pass through memory."
	if !iterates || l.Dimension() != 3 || !plan.IsEven(taps) {
		m.Define("SOLVE_BY_WAVEFRONT", false, doc)
		return
	}
	classes := rowClasses(taps, l.Period[0])
	var firstTaps []plan.Tap
	var shapes []string
	reach := 1
	for number, class := range classes {
		var steps []int
		for _, coset := range l.Cosets {
			for _, tap := range class[0] {
				steps = append(steps, stepsAlongX(l, coset, tap))
			}
		}
		low, high := slices.Min(steps), slices.Max(steps)
		reach = max(reach, -low, high)
		shapes = append(shapes, fmt.Sprintf("X(%d, %d, %d, %d, %d)", number, len(firstTaps), len(class), low, high))
		for _, row := range class {
			firstTaps = append(firstTaps, row[0])
		}
	}
	serves := reach <= mostRowReach && len(firstTaps) <= mostRows
	m.Define("SOLVE_BY_WAVEFRONT", serves, doc)
	if !serves {
		return
	}
	m.Define("BASIS_ROWS", len(firstTaps), "The rows along x that the basis's values lie in,")
	m.Define("ROW_FILTER", filter(firstTaps), "one tap of each,")
	m.Define("ROW_REACH", reach, "and how many indices they reach along x.")
	m.Define("ROW_CLASS_COUNT", len(classes), "The classes of rows that have the same weights.")
	m.Define("ROW_CLASSES(X)", strings.Join(shapes, " "), "Each one's number, first row and count of rows, and its lowest and highest step along x.")
	m.Define("ROW_WEIGHTS", rowWeights(l, classes, reach), "The weights by coset of the result, by class, and by step along x from -reach on.")
}

func rowWeights(l plan.Lattice, classes [][]tapRow, reach int) string {
	var byCoset []string
	for _, coset := range l.Cosets {
		var byClass []string
		for _, class := range classes {
			weights := slices.Repeat([]string{double(exact.Rat{})}, 2*reach+1)
			for _, tap := range class[0] {
				weights[reach+stepsAlongX(l, coset, tap)] = double(tap.Weight)
			}
			byClass = append(byClass, source.Initialiser(weights))
		}
		byCoset = append(byCoset, source.Initialiser(byClass))
	}
	return source.Initialiser(byCoset)
}
