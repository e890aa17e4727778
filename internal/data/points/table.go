package points

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// maxPreamble is the most lines of title and header, apart from comments.
const maxPreamble = 100

// table gathers points line by line.
type table struct {
	dimension int
	separator rune
	// index says that indices are wanted, should the header offer both kinds.
	index bool
	// preamble holds the lines above the first point, and comments those of
	// them that are comments, which is where NumPy and 3D Slicer put a header.
	preamble, comments []line
	// markups says that this is Slicer's file, whose rows may be longer than its header.
	markups bool
	// rowNames says that the first column has no name in the header, as R writes it.
	rowNames bool
	meaning  meaning
	// columns holds the place of each coordinate, once the first point is found.
	columns []int
	// names is the header, if it chose the columns. Others may then hold anything.
	names  []string
	marks  marks
	points []float64
}

// declaredSeparator matches the line by which Excel is told a file's separator.
var declaredSeparator = regexp.MustCompile(`^"?(?i:sep)=([,;|\t ])"?\s*$`)

func (t *table) add(l line) error {
	if strings.Trim(l.text, " \t,;\"\u00a0") == "" {
		if l.comment == "" {
			return nil
		}
		return t.addComment(line{number: l.number, text: l.comment})
	}
	if t.columns != nil {
		return t.addRow(l)
	}
	if match := declaredSeparator.FindStringSubmatch(l.text); match != nil {
		t.separator = rune(match[1][0])
		return nil
	}
	separator := t.separator
	if separator == 0 {
		separator = guessSeparator(l.text)
	}
	cells := split(l.text, separator)
	if countNumbers(cells) < t.dimension || len(t.preamble) == 0 && isIndexHeader(cells, t.dimension) {
		if t.preamble = append(t.preamble, l); len(t.preamble) > maxPreamble {
			return t.noPoints()
		}
		return nil
	}
	t.separator, t.marks.commaIsDecimal = separator, separator == ';'
	if err := t.chooseColumns(l, cells); err != nil {
		return err
	}
	if err := t.readRemarks(); err != nil {
		return err
	}
	return t.addRow(l)
}

// guessSeparator takes the one that finds the most numbers. A comma may also be
// a decimal mark, so a semicolon that finds any outranks it.
func guessSeparator(text string) rune {
	if cells := split(text, ';'); strings.Contains(text, ";") && countNumbers(cells) > 0 {
		return ';'
	}
	best, most := blanks, 0
	for _, separator := range "\t|, " {
		cells := split(text, separator)
		count := countNumbers(cells)
		if separator == blanks && slices.ContainsFunc(cells, func(cell string) bool { return strings.HasSuffix(cell, ",") }) {
			continue // The commas of "1, 2, 3" are no decimal marks.
		}
		// Commas cut "1,5 2,5" into two numbers and a remnant.
		whole := count == len(cells) && separator == blanks && best == ',' && count > 1
		if strings.ContainsRune(text, separator) && (count > most || whole) {
			best, most = separator, count
		}
	}
	return best
}

// summaryLabel matches the first cell of the row that a spreadsheet adds below a table.
var summaryLabel = regexp.MustCompile(`^(?i:(grand |sub)?totals?|sum|summe|gesamt):?$`)

func (t *table) addRow(l line) error {
	cells := split(l.text, t.separator)
	if len(cells) == 0 {
		return nil
	}
	if t.names == nil {
		if found := len(filledColumns(cells)); found > t.dimension {
			return l.errorf("%.60q has %d values, but a point has %d", l.text, found, t.dimension)
		}
	} else if t.rowNames && !t.isRowName(l, cells, len(t.points)/t.dimension+1) {
		return l.errorf("%.60q is ambiguous: it has a value more than the header has names, and the first is no row name; name every column", l.text)
	} else if len(cells) > len(t.names) && !t.markups || t.separator == blanks && len(cells) != len(t.names) {
		return l.errorf("%.60q has %d values, but the header names %d columns", l.text, len(cells), len(t.names))
	}
	if summaryLabel.MatchString(cells[0]) {
		return l.errorf("%q is ambiguous: the row may sum up the points above it; remove or rename it", cells[0])
	}
	for a, column := range t.columns {
		if column >= len(cells) || cells[column] == "" {
			return l.errorf("%.60q lacks coordinate %d of %d, in column %d", l.text, a+1, t.dimension, column+1)
		}
		x, ok := parseNumber(cells[column])
		if !ok {
			return l.errorf("%.40q in column %d is not a plain number such as -1234.5, with no unit or thousands separator", cells[column], column+1)
		}
		if err := t.marks.see(l, cells[column]); err != nil {
			return err
		}
		t.points = append(t.points, x)
	}
	return nil
}

func (t *table) finish(o Options) (*List, error) {
	if t.columns == nil {
		return nil, t.noPoints()
	}
	if err := t.marks.finish(); err != nil {
		return nil, err
	}
	list := &List{Coordinates: t.points}
	if t.rowNames {
		list.note("the first column has no name, and is taken for row names, as R writes them")
	}
	if t.markups && !t.meaning.index {
		t.meaning.units = slices.Repeat([]string{"mm"}, t.dimension)
	}
	return list, t.meaning.place(list, o)
}

// noPoints blames the first line that looks like an attempt at a point.
func (t *table) noPoints() error {
	for _, l := range t.preamble {
		if looksLikeData(split(l.text, guessSeparator(l.text))) {
			return t.notAPoint(l)
		}
	}
	return errors.New("the file holds no points")
}

func (t *table) notAPoint(l line) error {
	if l.number == t.preamble[0].number {
		return l.errorf("%.60q is not a point of %d plain numbers; if it is a title, start it with #", l.text, t.dimension)
	}
	return l.errorf("%.60q is not a point of %d plain numbers: one is missing, or is not written like -1234.5", l.text, t.dimension)
}

func filledColumns(cells []string) []int {
	columns := make([]int, 0, len(cells))
	for i, cell := range cells {
		if cell != "" {
			columns = append(columns, i)
		}
	}
	return columns
}
