package volume

import (
	"fmt"
	"slices"
	"strings"
)

// draft is a volume on its way into a file. It has its own copy of all but the
// samples, and gathers what the file will not hold.
type draft struct {
	Volume
	arrangement
	stored Type
	// A slope other than zero has each x stored as (x − intercept) / slope.
	slope, intercept float64

	notes []string
	// omitted and omittedKeys name what holds, but has no place in the format.
	omitted, omittedKeys []string
}

func newDraft(v *Volume, stored Type) *draft {
	d := &draft{Volume: *v, arrangement: arrangeAsRead(v), stored: stored}
	d.metadata.setLabels(v.Labels)
	return d
}

func (d *draft) note(format string, arguments ...any) {
	d.notes = append(d.notes, fmt.Sprintf(format, arguments...))
}

func (d *draft) omit(format string, arguments ...any) {
	if what := fmt.Sprintf(format, arguments...); !slices.Contains(d.omitted, what) {
		d.omitted = append(d.omitted, what)
	}
}

// omitNRRDText leaves out what only NRRD can say, apart from its keys and fields.
func (d *draft) omitNRRDText() {
	m := &d.metadata
	if m.measurementFrame != nil {
		d.omit("the measurement frame")
	}
	if m.axisLabels != nil || slices.ContainsFunc(d.channelAxes(), func(a channelAxis) bool { return a.label != "" }) {
		d.omit("the axes' labels")
	}
	if m.comments != nil {
		d.omit("the comments")
	}
}

// omitNIfTIParts leaves out what only NIfTI can say.
func (d *draft) omitNIfTIParts() {
	if q := d.World.Qform; q != nil && q.Apart {
		d.omit("the second placement, which ITK may have used for the input")
	}
	if d.metadata.instant.step != 0 || d.metadata.instant.start != 0 {
		d.omit("the time of a single volume")
	}
	if d.IsScaled() && d.stored.IsInteger() {
		d.omit("scl_slope and scl_inter, so the values themselves are rounded")
	}
	for _, e := range d.metadata.extensions {
		d.omit("%s", e)
	}
}

// allNotes is complete once the samples are written.
func (d *draft) allNotes(format string) []string {
	notes := d.notes
	if lost := listOf(d.metadata.lost, d.metadata.lostKeys); lost != "" {
		notes = append(notes, "the output leaves out what no longer holds: "+lost)
	}
	if omitted := listOf(d.omitted, d.omittedKeys); omitted != "" {
		notes = append(notes, fmt.Sprintf("the output leaves out what %s has no place for: %s", format, omitted))
	}
	return notes
}

// listOf names things and keys. Keys that differ only in a number are named once.
func listOf(things, keys []string) string {
	const mostKeys = 12
	var named []string
	seen := map[string]bool{}
	for _, key := range keys {
		family := strings.Map(func(r rune) rune {
			if '0' <= r && r <= '9' {
				return -1
			}
			return r
		}, key)
		if !seen[family] && len(named) < mostKeys {
			named, seen[family] = append(named, fmt.Sprintf("%.60s", key)), true
		}
	}
	if len(named) < len(keys) {
		named[len(named)-1] += fmt.Sprintf(" and %d more", len(keys)-len(named))
	}
	if len(keys) > 0 {
		things = append(slices.Clip(things), strings.Join(named, ", "))
	}
	return strings.Join(things, "; ")
}
