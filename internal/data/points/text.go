package points

import (
	"encoding/csv"
	"fmt"
	"iter"
	"regexp"
	"strings"

	"rules_spline/internal/data/text"
)

// line is a line's content, and the comment that follows it.
type line struct {
	number        int
	text, comment string
}

func (l line) errorf(format string, arguments ...any) error {
	return fmt.Errorf("line %d: %s", l.number, fmt.Sprintf(format, arguments...))
}

func lines(all string) iter.Seq[line] {
	return func(yield func(line) bool) {
		number := 0
		for whole := range text.Lines(all) {
			number++
			content, comment := cutComment(whole)
			if !yield(line{number, content, comment}) {
				return
			}
		}
	}
}

// cellError matches what a spreadsheet shows for a failed formula or a narrow
// column. Taking that for a comment would drop a point without a word.
var cellError = regexp.MustCompile(`^#(N/A|NV|NAME\?|[A-Z/0]{3,8}!|#+[,;\t])`)

// numberSign matches the end of a label such as "point #1".
var numberSign = regexp.MustCompile(`^#\d*[,;\t]`)

func cutComment(text string) (content, comment string) {
	if !strings.Contains(text, "#") {
		return text, ""
	}
	quoted := false
	for i, c := range text {
		if c == '"' {
			quoted = !quoted
		} else if c == '#' && !quoted {
			if cellError.MatchString(text[i:]) {
				break
			}
			if strings.TrimSpace(text[:i]) != "" && numberSign.MatchString(text[i:]) {
				continue
			}
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}

// blanks is the separator that stands for any run of white space.
const blanks = ' '

var blankSeparated = regexp.MustCompile(`"[^"]*"|\S+`)

// split returns a line's cells without their quotes and padding, and without
// any empty ones at the end.
func split(text string, separator rune) []string {
	var cells []string
	switch quoted := strings.Contains(text, `"`); {
	case separator == blanks && !quoted:
		return strings.Fields(text)
	case separator == blanks:
		cells = blankSeparated.FindAllString(text, -1)
	case quoted:
		reader := csv.NewReader(strings.NewReader(text))
		reader.Comma, reader.TrimLeadingSpace = separator, separator != '\t'
		if record, err := reader.Read(); err == nil {
			cells = record
			break
		}
		fallthrough
	default:
		cells = strings.Split(text, string(separator))
	}
	for i, cell := range cells {
		cell = strings.TrimSpace(cell)
		if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
			cell = strings.TrimSpace(cell[1 : len(cell)-1])
		}
		cells[i] = cell
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
