package points

// 3D Slicer saves points as .fcsv, which is a table with its header in comments, and as .mrk.json.

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rules_spline/internal/data/volume"
)

var (
	markupsComment = regexp.MustCompile(`^\s*(?i:markups fiducial file version)`)
	columnsComment = regexp.MustCompile(`^\s*(?i:columns)\s*[=:]\s*(.*)`)
	systemComment  = regexp.MustCompile(`^\s*(?i:coordinate[ _]?system)\s*[=:]\s*(\w*)`)
	// spaceRemark matches a title or a comment such as "Landmarks (LPS)".
	spaceRemark = regexp.MustCompile(`\b(RAS|LAS|LPS)\b`)
)

// markupsColumns are the first columns of an .fcsv file that does not list them.
const markupsColumns = "id,x,y,z"

// addComment reads a line that holds only a comment.
func (t *table) addComment(l line) error {
	if system := systemComment.FindStringSubmatch(l.text); system != nil {
		if err := t.meaning.setSystem(system[1]); err != nil {
			return l.errorf("%v", err)
		}
		return nil
	}
	switch columns := columnsComment.FindStringSubmatch(l.text); {
	case t.columns != nil:
	case markupsComment.MatchString(l.text):
		t.markups, t.separator = true, ','
		t.comments = append(t.comments, line{number: l.number, text: markupsColumns})
	case columns != nil:
		t.comments = append(t.comments, line{number: l.number, text: columns[1]})
	default:
		t.comments = append(t.comments, l)
	}
	return nil
}

// setSystem takes a coordinate system by Slicer's name or number.
func (m *meaning) setSystem(name string) error {
	switch name = strings.ToLower(strings.TrimSpace(name)); {
	case name == "0":
		return m.setDirections("RAS")
	case name == "1":
		return m.setDirections("LPS")
	case name == "2" || name == "ijk":
		m.index = true
		return nil
	case spaceName.MatchString(name):
		return m.setDirections(name)
	}
	return fmt.Errorf("the coordinate system %.40q is not LPS, RAS, LAS or IJK", name)
}

// readRemarks takes the space from titles and comments, if nothing else has given it.
func (t *table) readRemarks() error {
	if t.meaning.directions != "" || t.meaning.index {
		return nil
	}
	for _, l := range slices.Concat(t.preamble, t.comments) {
		for _, space := range spaceRemark.FindAllString(l.text, -1) {
			if err := t.meaning.setDirections(space); err != nil {
				return l.errorf("%v; add the line # CoordinateSystem = LPS, or RAS", err)
			}
		}
	}
	if t.markups {
		t.meaning.directions = cmp.Or(t.meaning.directions, "RAS") // as before Slicer 4.11
	}
	return nil
}

type markupsFile struct {
	Markups []struct {
		CoordinateSystem string
		// CoordinateUnits is a name, or a list that starts with one.
		CoordinateUnits any
		ControlPoints   []struct {
			Label, PositionStatus string
			Position              json.RawMessage
		}
	}
}

// parseMarkups reads the control points of all the markups, in order.
func parseMarkups(content string, o Options) (*List, error) {
	var file markupsFile
	if err := json.Unmarshal([]byte(content), &file); err != nil {
		return nil, fmt.Errorf("this is not one of 3D Slicer's markups files: %w", err)
	}
	all := &List{}
	for _, markup := range file.Markups {
		var list List
		for i, point := range markup.ControlPoints {
			var position []*float64
			if json.Unmarshal(point.Position, &position) != nil || slices.Contains(position, nil) || cmp.Or(point.PositionStatus, "defined") != "defined" {
				return nil, fmt.Errorf("control point %d, %.40q, has not been placed, or its position is not plain numbers", i+1, point.Label)
			}
			if len(position) != o.dimension() {
				return nil, fmt.Errorf("control point %d has %d coordinates, but points here have %d", i+1, len(position), o.dimension())
			}
			for _, x := range position {
				list.Coordinates = append(list.Coordinates, *x)
			}
		}
		unit := markup.CoordinateUnits
		if code, ok := unit.([]any); ok && len(code) > 0 {
			unit = code[0]
		} else if unit == nil {
			unit = "mm"
		}
		if !volume.IsLength(fmt.Sprint(unit)) {
			return nil, fmt.Errorf("%.40q is not a known unit of length", fmt.Sprint(unit))
		}
		m := meaning{units: slices.Repeat([]string{fmt.Sprint(unit)}, o.dimension())}
		if err := m.setSystem(cmp.Or(markup.CoordinateSystem, "LPS")); err != nil {
			return nil, err
		}
		if err := m.place(&list, o); err != nil {
			return nil, err
		}
		all.Coordinates = append(all.Coordinates, list.Coordinates...)
		for _, note := range list.Notes {
			all.note("%s", note)
		}
	}
	if len(all.Coordinates) == 0 {
		return nil, errors.New("the file holds no points")
	}
	return all, nil
}
