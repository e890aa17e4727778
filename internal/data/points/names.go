package points

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// naming is a set of names for the axes. Each axis has its spellings, with the usual one first.
type naming struct {
	axes [][]string
	// index and anatomical say what such names make of the coordinates.
	index, anatomical bool
}

var (
	plainNames = naming{axes: [][]string{{"x"}, {"y"}, {"z"}, {"w", "t", "time"}}}
	indexNames = naming{axes: [][]string{{"i"}, {"j"}, {"k"}, {"l", "t", "time"}}, index: true}
	// anatomicalNames say which way each coordinate grows.
	anatomicalNames = naming{anatomical: true, axes: [][]string{
		{"l", "left", "r", "right"}, {"p", "post", "posterior", "a", "ant", "anterior"}, {"s", "sup", "superior", "i", "inf", "inferior"}, {"t", "time"},
	}}

	bracketed = regexp.MustCompile(`\s*[(\[][^)\]]*[)\]]`)
	// hump matches where a word starts within "posX" or "XPos".
	hump = regexp.MustCompile(`(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll})`)
	// numbered matches R's V1 and X1, and napari's axis-0.
	numbered = regexp.MustCompile(`^(\D+)(\d)$`)
)

func words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
}

func humpWords(name string) []string { return words(hump.ReplaceAllString(name, "$1$3 $2$4")) }

// match is a column that names an axis, and the spelling that it uses.
type match struct {
	column   int
	spelling string
}

// find returns the columns that name an axis most plainly: alone, as in
// "pos_x" or "X (mm)", as in "posX", or as in "xpos" beside "ypos".
func (n naming) find(names []string, axis int) []match {
	alone := func(name string) []string { return []string{strings.ToLower(name)} }
	for _, wordsOf := range []func(string) []string{alone, words, humpWords} {
		var found []match
		for column, name := range names {
			mentioned := slices.DeleteFunc(wordsOf(name), func(word string) bool {
				return !slices.Contains(slices.Concat(n.axes[:3]...), word) && !slices.Contains(n.axes[axis], word)
			})
			if len(mentioned) > 0 && !slices.ContainsFunc(mentioned, func(word string) bool { return word != mentioned[0] }) &&
				slices.Contains(n.axes[axis], mentioned[0]) {
				found = append(found, match{column, mentioned[0]})
			}
		}
		if found != nil {
			// "w" outranks "t", which may be any other time.
			if usual := slices.DeleteFunc(slices.Clone(found), func(m match) bool { return m.spelling != n.axes[axis][0] }); axis == 3 && len(usual) > 0 {
				return usual
			}
			return found
		}
	}
	if n.anatomical {
		return nil
	}
	return n.findJoined(names, axis)
}

// findJoined looks for names that differ only in the axis's letter from one for the first axis, and one for the second.
func (n naming) findJoined(names []string, axis int) (found []match) {
	lower := make([]string, len(names))
	for column, name := range names {
		lower[column] = strings.ToLower(name)
	}
	for _, name := range lower {
		for at := range len(name) {
			spelt := func(axis int) string { return name[:at] + n.axes[axis][0] + name[at+1:] }
			if column := slices.Index(lower, spelt(axis)); spelt(0) == name && column >= 0 && slices.Contains(lower, spelt(1)) {
				found = append(found, match{column, n.axes[axis][0]})
			}
		}
	}
	return found
}

// numberedColumns returns the columns whose names are one stem and then 0, 1, 2
// or 1, 2, 3, in that order. It is nil unless there is just one such set.
func numberedColumns(names []string, dimension int) (columns []int, stem string) {
	numbers := map[int]int{}
	for column, name := range names {
		if parts := numbered.FindStringSubmatch(bracketed.ReplaceAllString(name, "")); parts != nil {
			if stem = cmp.Or(stem, parts[1]); stem != parts[1] {
				return nil, ""
			}
			numbers[column], _ = strconv.Atoi(parts[2]) // The pattern admits only a digit.
			columns = append(columns, column)
		}
	}
	slices.SortFunc(columns, func(a, b int) int { return numbers[a] - numbers[b] })
	for a, column := range columns {
		if numbers[columns[0]] > 1 || numbers[column] != numbers[columns[0]]+a {
			return nil, ""
		}
	}
	if len(columns) != dimension {
		return nil, ""
	}
	return columns, strings.ToLower(strings.Trim(stem, "-_. "))
}
