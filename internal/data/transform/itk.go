package transform

// Each of ITK's affine transforms takes x to M·(x − centre) + centre + shift.
// They differ in how their parameters give M and the shift. The centre is in
// their fixed parameters.

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/data/volume"
)

// entry is one transform of a file, as text.
type entry struct {
	line                    int
	name, parameters, fixed string
}

// itkName matches a name such as AffineTransform_double_3_3.
var itkName = regexp.MustCompile(`^(\w+?)_(?:double|float)_([1-4])_([1-4])$`)

func parseITK(lines []string) (volume.Affine, error) {
	entries, err := splitEntries(lines)
	if err != nil {
		return nil, err
	}
	if len(entries) > 1 && strings.HasPrefix(entries[0].name, "CompositeTransform_") {
		entries = entries[1:]
	} else if len(entries) != 1 {
		return nil, fmt.Errorf("the file lists %d transforms, and no CompositeTransform joins them; keep the one to use", len(entries))
	}
	var whole volume.Affine
	for _, e := range entries {
		m, err := e.affine()
		switch {
		case err != nil:
			return nil, fmt.Errorf("line %d: %.60s: %w", e.line, e.name, err)
		case whole == nil:
			whole = m
		case len(m) != len(whole):
			return nil, fmt.Errorf("line %d: this transform is for %d coordinates, but the first is for %d", e.line, len(m), len(whole))
		default:
			whole = m.Then(whole) // ITK applies the last one first.
		}
	}
	return whole, nil
}

func splitEntries(lines []string) ([]entry, error) {
	var entries []entry
	var seen []string
	for i, line := range lines {
		key, value, _ := strings.Cut(line, ":")
		switch key = strings.TrimSpace(key); {
		case key == "" || key[0] == '#':
		case key == "Transform":
			entries, seen = append(entries, entry{line: i + 1, name: strings.TrimSpace(value)}), nil
		case len(entries) == 0 || slices.Contains(seen, key) || key != "Parameters" && key != "FixedParameters":
			return nil, fmt.Errorf("line %d: %.40q does not belong here; each Transform has one line of Parameters, and one of FixedParameters", i+1, key)
		case key == "Parameters":
			entries[len(entries)-1].parameters, seen = value, append(seen, key)
		default:
			entries[len(entries)-1].fixed, seen = value, append(seen, key)
		}
	}
	return entries, nil
}

// family is how one kind of transform lays out its parameters.
type family struct {
	count int
	// shift and centre are where those start among the parameters, or -1.
	shift, centre int
	// linear gives M from the parameters, and the fixed ones that follow the centre.
	linear func(p, options []float64) volume.Affine
}

func familyOf(name string, n int) (f family, ok bool) {
	general := func(p, _ []float64) volume.Affine { return matrix(n, p...) }
	none := func(_, _ []float64) volume.Affine { return identity(n) }
	families := map[string]family{
		"AffineTransform":                      {n*n + n, n * n, -1, general},
		"MatrixOffsetTransformBase":            {n*n + n, n * n, -1, general},
		"ScalableAffineTransform":              {n*n + n, n * n, -1, general},
		"FixedCenterOfRotationAffineTransform": {n*n + n, n * n, -1, general},
		"CenteredAffineTransform":              {n*n + 2*n, n*n + n, n * n, general},
		"IdentityTransform":                    {0, -1, -1, none},
		"CompositeTransform":                   {0, -1, -1, none},
		"TranslationTransform":                 {n, 0, -1, none},
		"ScaleTransform":                       {n, -1, -1, func(p, _ []float64) volume.Affine { return volume.Scaling(p) }},
	}
	turn := func(p, _ []float64) volume.Affine { return rotation(2, 0, 1, p[0]) }
	scaledTurn := func(p, _ []float64) volume.Affine { return rotation(2, 0, 1, p[1]).Then(uniform(2, p[0])) }
	versor := func(p, _ []float64) volume.Affine { return versorMatrix(p) }
	switch n {
	case 2:
		maps.Copy(families, map[string]family{
			"Rigid2DTransform":              {3, 1, -1, turn},
			"Euler2DTransform":              {3, 1, -1, turn},
			"CenteredRigid2DTransform":      {5, 3, 1, turn},
			"Similarity2DTransform":         {4, 2, -1, scaledTurn},
			"CenteredSimilarity2DTransform": {6, 4, 2, scaledTurn},
		})
	case 3:
		maps.Copy(families, map[string]family{
			"Rigid3DTransform":           {12, 9, -1, general},
			"Euler3DTransform":           {6, 3, -1, eulerMatrix},
			"CenteredEuler3DTransform":   {9, 6, 3, eulerMatrix},
			"VersorTransform":            {3, -1, -1, versor},
			"VersorRigid3DTransform":     {6, 3, -1, versor},
			"QuaternionRigidTransform":   {7, 4, -1, func(p, _ []float64) volume.Affine { return quaternionMatrix(p[0], p[1], p[2], p[3]) }},
			"Similarity3DTransform":      {7, 3, -1, func(p, _ []float64) volume.Affine { return versorMatrix(p).Then(uniform(3, p[6])) }},
			"ScaleVersor3DTransform":     {9, 3, -1, func(p, _ []float64) volume.Affine { return addedScale(p, make([]float64, 6)) }},
			"ScaleSkewVersor3DTransform": {15, 3, -1, func(p, _ []float64) volume.Affine { return addedScale(p, p[9:]) }},
			"ComposeScaleSkewVersor3DTransform": {12, 3, -1, func(p, _ []float64) volume.Affine {
				return matrix(3, 1, p[9], p[10], 0, 1, p[11], 0, 0, 1).Then(volume.Scaling(p[6:9])).Then(versorMatrix(p))
			}},
		})
	}
	f, ok = families[name]
	return f, ok
}

func (e entry) affine() (volume.Affine, error) {
	name := itkName.FindStringSubmatch(e.name)
	if name == nil || name[2] != name[3] {
		return nil, errors.New("this is not the name of a transform, such as AffineTransform_double_3_3")
	}
	n, _ := strconv.Atoi(name[2]) // The pattern admits only a digit.
	f, ok := familyOf(name[1], n)
	if !ok {
		return nil, ErrNotAffine
	}
	p, err := parseNumbers(e.parameters)
	if err != nil {
		return nil, err
	}
	fixed, err := parseNumbers(e.fixed)
	if err != nil {
		return nil, err
	}
	if len(p) != f.count {
		return nil, fmt.Errorf("it has %d parameters, but needs %d", len(p), f.count)
	}
	if len(fixed) == 0 && (f.centre >= 0 || f.count <= n) {
		fixed = make([]float64, n)
	}
	if len(fixed) != n && !(len(fixed) == 4 && strings.Contains(name[1], "Euler3D")) {
		return nil, fmt.Errorf("it has %d fixed parameters, but needs the %d of its centre", len(fixed), n)
	}
	m, centre := f.linear(p, fixed[n:]), fixed[:n]
	if f.centre >= 0 {
		centre = p[f.centre:][:n]
	}
	for j, turned := range m.Vector(centre) {
		if m[j][n] = centre[j] - turned; f.shift >= 0 {
			m[j][n] += p[f.shift+j]
		}
	}
	return m, nil
}

// ErrNotAffine says that an ITK transform is not one that a matrix describes.
var ErrNotAffine = errors.New("this is not an affine transform")

// matrix is the linear map with these entries, listed by rows.
func matrix(n int, entries ...float64) volume.Affine {
	m := identity(n)
	for j := range m {
		copy(m[j], entries[j*n:][:n])
	}
	return m
}

func uniform(n int, scale float64) volume.Affine {
	return volume.Scaling(slices.Repeat([]float64{scale}, n))
}

// rotation turns one axis towards another.
func rotation(n, from, to int, angle float64) volume.Affine {
	m := identity(n)
	sin, cos := math.Sincos(angle)
	m[from][from], m[from][to], m[to][from], m[to][to] = cos, -sin, sin, cos
	return m
}

// eulerMatrix turns about y, x and z in that order, or about x, y and z if the fourth fixed parameter says so.
func eulerMatrix(p, options []float64) volume.Affine {
	x, y, z := rotation(3, 1, 2, p[0]), rotation(3, 2, 0, p[1]), rotation(3, 0, 1, p[2])
	if len(options) > 0 && options[0] != 0 {
		return x.Then(y).Then(z)
	}
	return y.Then(x).Then(z)
}

// versorMatrix is the rotation of the unit quaternion whose imaginary part starts p.
func versorMatrix(p []float64) volume.Affine {
	length := floats.Norm(p[:3], 2)
	scale := 1 / max(length, 1)
	return quaternionMatrix(p[0]*scale, p[1]*scale, p[2]*scale, math.Sqrt(max(1-length*length, 0)))
}

// quaternionMatrix also scales by the square of the length, since ITK does not normalise.
func quaternionMatrix(x, y, z, w float64) volume.Affine {
	return matrix(3,
		w*w+x*x-y*y-z*z, 2*(x*y-z*w), 2*(x*z+y*w),
		2*(x*y+z*w), w*w-x*x+y*y-z*z, 2*(y*z-x*w),
		2*(x*z-y*w), 2*(y*z+x*w), w*w-x*x-y*y+z*z)
}

// addedScale adds the scales and skews to the rotation's entries. ITK does so, and does not multiply.
func addedScale(p, skew []float64) volume.Affine {
	m := versorMatrix(p)
	for j, row := range matrix(3, p[6]-1, skew[0], skew[1], skew[2], p[7]-1, skew[3], skew[4], skew[5], p[8]-1) {
		floats.Add(m[j], row)
	}
	return m
}
