package factor

import (
	"container/heap"
	"slices"

	"rules_spline/internal/math/exact"
)

// line is a sparse row or column, sorted by index.
type line []entry

type entry struct {
	index  int
	value  exact.Rat
	approx float64
}

// pair defines a new line, whose entries stand once in line first and, times
// ratio, in line second.
type pair struct {
	first, second int
	ratio         exact.Rat
}

// sharedMatrix is a matrix whose common parts have moved to lines of their own.
// Each pair's line follows the original lines and those of earlier pairs.
type sharedMatrix struct {
	rows                  []line
	columns               int
	rowPairs, columnPairs []pair
}

// cost is about the number of operations that applying the matrix takes.
func (m sharedMatrix) cost() int {
	cost := len(m.rowPairs) + len(m.columnPairs)
	for _, row := range m.rows {
		cost += len(row)
	}
	return cost
}

// share is Paar's greedy elimination of common subexpressions, with ratios and
// on both sides. Two lines that are proportional in k places save k-1
// multiply-adds, and the largest savings are taken first, down to k = least. It only regroups
// terms, so it brings in no cancellation.
func share(rows []line, columns int, least int) sharedMatrix {
	m := sharedMatrix{rows: slices.Clone(rows), columns: columns}
	longest := len(rows)
	for _, row := range rows {
		longest = max(longest, len(row))
	}
	for places := longest; places >= least; places = min(places-1, max(least, places*3/4)) {
		for before := -1; before != len(m.rowPairs); {
			m.rows = extract(m.rows, m.columns, places, &m.rowPairs)
			before = len(m.rowPairs)
			transposed := extract(transpose(m.rows, m.columns), len(m.rows), places, &m.columnPairs)
			m.rows, m.columns = transpose(transposed, len(m.rows)), len(transposed)
		}
	}
	return m
}

func transpose(lines []line, width int) []line {
	lengths := make([]int, width)
	for _, l := range lines {
		for _, e := range l {
			lengths[e.index]++
		}
	}
	transposed := make([]line, width)
	for i, length := range lengths {
		transposed[i] = make(line, 0, length)
	}
	for i, l := range lines {
		for _, e := range l {
			transposed[e.index] = append(transposed[e.index], entry{i, e.value, e.approx})
		}
	}
	return transposed
}

// extract shares every pair of lines that is proportional in at least `least` places.
func extract(lines []line, width, least int, pairs *[]pair) []line {
	var queue matches
	var finder matchFinder
	sieve := sieve{values: make([]float64, width)}
	offer := func(i int) {
		if len(lines[i]) < least {
			return
		}
		sieve.hold(lines[i])
		for j := range i {
			if len(lines[j]) >= least && sieve.passes(lines[j], least) {
				if count, _ := finder.commonest(lines[j], lines[i]); count >= least {
					heap.Push(&queue, match{j, i, count})
				}
			}
		}
	}
	for i := range lines {
		offer(i)
	}
	// Lines only lose entries, so a count in the queue is an upper bound.
	for len(queue) > 0 {
		best := heap.Pop(&queue).(match)
		count, ratio := finder.commonest(lines[best.first], lines[best.second])
		if count == best.count {
			common, first, second := split(lines[best.first], lines[best.second], ratio())
			if len(common) < 2 {
				continue // Ratios that only rounding made equal.
			}
			*pairs = append(*pairs, pair{best.first, best.second, ratio()})
			lines[best.first], lines[best.second] = first, second
			lines = append(lines, common)
			offer(len(lines) - 1)
		}
		if count >= least {
			heap.Push(&queue, match{best.first, best.second, count})
		}
	}
	return lines
}

// split takes out the entries of a that stand in b times ratio.
func split(a, b line, ratio exact.Rat) (common, restOfA, restOfB line) {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].index < b[0].index:
			restOfA, a = append(restOfA, a[0]), a[1:]
		case a[0].index > b[0].index:
			restOfB, b = append(restOfB, b[0]), b[1:]
		case a[0].value.Mul(ratio).Equal(b[0].value):
			common, a, b = append(common, a[0]), a[1:], b[1:]
		default:
			restOfA, restOfB, a, b = append(restOfA, a[0]), append(restOfB, b[0]), a[1:], b[1:]
		}
	}
	return common, append(restOfA, a...), append(restOfB, b...)
}

type match struct{ first, second, count int }

// matches is a heap with the largest count on top.
type matches []match

func (m matches) Len() int      { return len(m) }
func (m matches) Swap(i, j int) { m[i], m[j] = m[j], m[i] }
func (m *matches) Push(x any)   { *m = append(*m, x.(match)) }

func (m matches) Less(i, j int) bool { return m[i].count > m[j].count }

func (m *matches) Pop() any {
	last := (*m)[len(*m)-1]
	*m = (*m)[:len(*m)-1]
	return last
}
