package points

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// dataCell matches what begins like a number, and the marks of a missing one.
var dataCell = regexp.MustCompile(`^([-+−(\[]*\.?\d|#[A-Z#]|(?i:na|n/a|null|none|-+|\?)$)`)

// looksLikeData tells a faulty point, which must not be skipped, from a title.
func looksLikeData(cells []string) bool {
	return countNumbers(cells) > 0 || slices.ContainsFunc(cells, dataCell.MatchString)
}

// isIndexHeader recognises ",0,1,2", which pandas writes above an unnamed table
// that has its row numbers first.
func isIndexHeader(cells []string, dimension int) bool {
	if len(cells) != dimension+1 || cells[0] != "" {
		return false
	}
	for i, cell := range cells[1:] {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// chooseColumns settles where the coordinates are, from the first point's cells
// and what stands above them.
func (t *table) chooseColumns(first line, cells []string) error {
	filled := filledColumns(cells)
	if len(t.preamble) == 1 && len(filled) == t.dimension+1 {
		if names := split(t.preamble[0].text, t.separator); isIndexHeader(names, t.dimension) {
			t.names, t.columns = names, filledColumns(names)
			return nil
		}
	}
	// A row of units may stand between the names and the points, and any title above the names.
	var units []string
	var unread *line
	for _, l := range slices.Backward(t.preamble) {
		above := split(l.text, t.separator)
		if looksLikeData(above) {
			return t.notAPoint(l)
		}
		if err := t.useHeader(l, first, cells); err != nil {
			return err
		}
		switch {
		case t.columns != nil && unread == nil:
			return t.readUnits(l, units)
		case t.columns != nil:
			return t.notUnderstood(*unread)
		case units == nil && isUnitRow(above) && !slices.ContainsFunc(above, func(cell string) bool { return len(words(cell)) > 1 }):
			units = above
		case unread == nil && t.dimension > 1 && len(filledColumns(above)) >= t.dimension && len(above) <= len(cells):
			unread = &l
		}
	}
	if unread != nil {
		return t.notUnderstood(*unread)
	}
	for _, l := range slices.Backward(t.comments) {
		if names := len(filledColumns(t.headerCells(l, cells))); t.markups || names == len(filled) || names == len(cells) {
			if err := t.useHeader(l, first, cells); err != nil || t.columns != nil {
				return cmp.Or(err, t.readUnits(l, units))
			}
		}
	}
	if len(filled) != t.dimension {
		hint := "name the columns to use x, y, z in a header"
		if t.separator == ',' {
			hint += "; if the commas are decimal marks, separate the columns with semicolons, and start with the line sep=;"
		}
		return first.errorf("%.60q is ambiguous: it has %d values, but a point has %d; %s", first.text, len(filled), t.dimension, hint)
	}
	t.columns = filled
	return t.readUnits(first, units)
}

func (t *table) notUnderstood(l line) error {
	return l.errorf("the header %.60q is ambiguous: it does not say which column is which axis; name them x, y, z, or l, p, s, or r, a, s, or start the line with #", l.text)
}

// readUnits takes in what the names, and any row of units, say of each coordinate.
func (t *table) readUnits(l line, units []string) error {
	for a, column := range t.columns {
		for _, row := range [][]string{t.names, units} {
			if column < len(row) {
				if err := t.meaning.read(a, row[column]); err != nil {
					return l.errorf("%v", err)
				}
			}
		}
	}
	return nil
}

// spacedBracket matches the space of "x (mm)", which is no separator.
var spacedBracket = regexp.MustCompile(` +([(\[][^)\]]*[)\]])`)

// headerCells splits a header. One that is typed by hand, as NumPy's is, may
// not use the separator of the rows.
func (t *table) headerCells(l line, row []string) []string {
	text := spacedBracket.ReplaceAllStringFunc(l.text, func(part string) string { return strings.NewReplacer(" ", "", ",", "/", ";", "/").Replace(part) })
	for _, separator := range string(t.separator) + ",; " {
		if names := split(text, separator); len(names) > 1 || len(row) == 1 {
			return names
		}
	}
	return nil
}

// useHeader sets the columns if the line names them all.
func (t *table) useHeader(l, first line, row []string) error {
	names := t.headerCells(l, row)
	// R gives the column of row names no name.
	rowNames := len(row) == len(names)+1 && !t.markups && len(names) > 0 && names[0] != "" && t.isRowName(first, row, 1)
	if rowNames {
		names = slices.Insert(names, 0, "")
	}
	namings := []naming{plainNames, anatomicalNames, indexNames}
	if t.index {
		namings = []naming{indexNames, plainNames, anatomicalNames}
	}
	var doubt error
	for _, n := range namings {
		columns, directions, err := t.findColumns(n, l, names)
		if len(columns) == t.dimension && !slices.Contains(columns, -1) {
			if err == nil && n.anatomical {
				err = t.meaning.setDirections(directions)
			}
			t.names, t.columns, t.rowNames, t.meaning.index = names, columns, rowNames, t.meaning.index || n.index
			return err
		}
		filled := filledColumns(row)
		for a, column := range columns {
			if !n.index && !n.anatomical && len(names) == len(row) && column >= 0 && column != filled[a] {
				doubt = l.errorf("the header is ambiguous: it has %s in column %d, but does not name every axis", n.axes[a][0], column+1)
			}
		}
	}
	if columns, stem := numberedColumns(names, t.dimension); columns != nil {
		t.names, t.columns, t.rowNames = names, columns, rowNames
		if arrayStem.MatchString(stem) {
			t.meaning.index, t.meaning.arrayOrder = true, true
		}
		return nil
	}
	return doubt
}

// findColumns gives each axis's column, or -1, and the initials of their names. The error counts only if none is missing.
func (t *table) findColumns(n naming, l line, names []string) (columns []int, initials string, err error) {
	for a := range min(max(t.dimension, 3), len(n.axes)) {
		switch found := n.find(names, a); {
		case a >= t.dimension && len(found) > 0:
			err = l.errorf("the header has a column %s, but points here have %d coordinates", found[0].spelling, t.dimension)
		case a >= t.dimension:
		case len(found) == 0:
			columns = append(columns, -1)
		default:
			if len(found) > 1 {
				err = l.errorf("the header is ambiguous: both %.40q and %.40q may be %s", names[found[0].column], names[found[1].column], n.axes[a][0])
			}
			if columns = append(columns, found[0].column); a < 3 {
				initials += found[0].spelling[:1]
			}
		}
	}
	return columns, initials, err
}

// isRowName reports whether a row's first cell cannot be taken for a coordinate:
// it is no number, or is the only one in quotes, or is the row's number.
func (t *table) isRowName(l line, row []string, number int) bool {
	_, isNumber := parseNumber(row[0])
	text := strings.TrimSpace(l.text)
	return !isNumber || row[0] == strconv.Itoa(number) || strings.HasPrefix(text, `"`) && strings.Count(text, `"`) < 2*len(row)
}
