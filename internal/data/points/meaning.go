package points

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"rules_spline/internal/data/volume"
)

// These say that the file's points are of the other kind than Options.Index asks for.
var (
	ErrIndices = errors.New("the header says that the points are indices of samples")
	ErrWorld   = errors.New("the header says that the points are in the world")
)

// meaning is what a header says of its coordinates. The zero value says nothing.
type meaning struct {
	// directions names the way that x, y and z grow, as in "LPS".
	directions string
	index      bool
	// arrayOrder says that the columns follow an array's axes, which a library may have listed in reverse.
	arrayOrder bool
	// units has each coordinate's unit of length, or "".
	units []string
}

var (
	spaceName = regexp.MustCompile(`^(ras|las|lps)$`)
	indexWord = regexp.MustCompile(`^(px|pix|pixels?|vox|voxels?|index|indices|idx|ijk)$`)
	// arrayStem is what napari and scikit-image put before an axis's number.
	arrayStem = regexp.MustCompile(`^(axis|dim|centroid)`)
)

func (m *meaning) setDirections(directions string) error {
	if directions = strings.ToUpper(directions); m.directions != "" && m.directions != directions {
		return fmt.Errorf("the header is ambiguous: it says both %s and %s", m.directions, directions)
	}
	m.directions = directions
	return nil
}

// read takes in what a column's name, or the cell below it, says besides its axis.
func (m *meaning) read(axis int, name string) error {
	for _, word := range slices.Concat(words(name), humpWords(name)) {
		switch {
		case spaceName.MatchString(word):
			if err := m.setDirections(word); err != nil {
				return err
			}
		case indexWord.MatchString(word):
			m.index = true
		// Outside brackets, "in" is a word, and the M of ImageJ's "XM" stands for mass.
		case volume.IsLength(word) && (len(word) > 1 && word != "in" || unitAlone(name, word)):
			m.units[axis] = word
		}
	}
	return nil
}

func unitAlone(name, unit string) bool {
	return name == unit || slices.ContainsFunc([]string{"(" + unit + ")", "[" + unit + "]", "_" + unit, "/" + unit}, func(end string) bool { return strings.HasSuffix(name, end) })
}

// isUnitRow recognises the line of units that may stand below the names.
func isUnitRow(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		word := strings.ToLower(strings.Trim(cell, "()[]"))
		return word != "a" && volume.IsLength(word) || indexWord.MatchString(word)
	})
}

// place turns the file's coordinates into those that the options ask for.
func (m meaning) place(list *List, o Options) error {
	unit := strings.Join(m.units, "")
	switch w := o.World; {
	case m.arrayOrder && w.From != volume.Bare:
		return errors.New("the header is ambiguous: it numbers the axes of an array, which libraries list in either order for this format; name the columns i, j, k")
	case m.index && (m.directions != "" || unit != ""):
		return errors.New("the header is ambiguous: it says both that the points are indices, and that they are in the world")
	case o.Index && (m.directions != "" || unit != "" && !w.IsIndex()):
		return ErrWorld
	case o.Index:
		return nil
	case m.index && !w.IsIndex():
		return ErrIndices
	}
	factors := slices.Repeat([]float64{1}, o.dimension())
	if err := m.turn(factors, list, o.World); err != nil {
		return err
	}
	for j, unit := range m.units {
		factor, stated := o.World.LengthOf(unit, j)
		switch {
		case unit == "":
		case stated && factor != 1:
			factors[j] *= factor
			list.note("the points are converted from %s to the volume's %s", unit, o.World.Units[j])
		case !stated && factor != 1:
			list.note("the points are in %s, and the volume, which states no unit, is taken to be so too", unit)
		}
	}
	for i := range list.Coordinates {
		list.Coordinates[i] *= factors[i%len(factors)]
	}
	return nil
}

// turn changes the sign of each coordinate that grows the other way in the volume's world.
func (m meaning) turn(factors []float64, list *List, w volume.World) error {
	switch {
	case m.directions == "":
		return nil
	case w.From == volume.Bare && w.Space == "":
		return fmt.Errorf("the points are in %s, but the volume's file does not say which way is left; give plain x, y, z", m.directions)
	case !w.IsAnatomical():
		list.note("the points are in %s, and the volume, which names no anatomical space, is taken for LPS, as in ITK", m.directions)
	}
	for j, sign := range w.SignsToLPS()[:min(len(factors), len(m.directions))] {
		if factors[j] = sign; m.directions[j] != "LPS"[j] {
			factors[j] = -sign
		}
	}
	if slices.Contains(factors, -1) {
		list.note("the points are turned from %s into the volume's world; any gradients are along that world's axes", m.directions)
	}
	return nil
}
