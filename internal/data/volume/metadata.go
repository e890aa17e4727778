package volume

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/spec/declaration"
)

// metadata is what a header says besides where the samples are. An output
// carries what still holds and its format can say, and notes the rest.
// Copies share their slices, so nothing changes those in place.
type metadata struct {
	// format is that of the file which all this came from.
	format   Format
	channels []channelAxis
	// instant is when a single volume was taken, and the time step of its series.
	instant axisMeaning
	// A slope other than zero took each stored integer x to slope·x + intercept.
	slope, intercept float64
	// keys are NRRD's key:=value lines, with their escapes. NIfTI's descriptive
	// fields are among them, under the names that ITK gives them in a NRRD.
	keys keyValues
	// fields are NRRD's own fields that describe the values, such as "content".
	fields   keyValues
	comments []string
	// measurementFrame lists, in the world, the axes along which vectors and tensors are measured.
	measurementFrame [][]float64
	// axisLabels and centerings have an entry for each axis of the lattice, or none.
	axisLabels, centerings []string
	extensions             []niftiExtension
	// slice says that a third axis of one sample was left out.
	slice bool
	// lost and lostKeys name what no longer holds.
	lost, lostKeys []string
}

type keyValue struct{ key, value string }

type keyValues []keyValue

// get returns the last value of a key, or "".
func (list keyValues) get(key string) string {
	for _, k := range slices.Backward(list) {
		if k.key == key {
			return k.value
		}
	}
	return ""
}

// cut parts the keys that match from the others.
func (list keyValues) cut(pattern *regexp.Regexp) (matching, others keyValues) {
	for _, k := range list {
		if pattern.MatchString(k.key) {
			matching = append(matching, k)
		} else {
			others = append(others, k)
		}
	}
	return matching, others
}

func (list keyValues) names() (names []string) {
	for _, k := range list {
		names = append(names, k.key)
	}
	return names
}

var (
	// gridKeys describe one grid or its storage. They are 3D Slicer's extents,
	// NIfTI's slice timing, and ITK's copy of a NIfTI header.
	gridKeys = regexp.MustCompile(`^(Segment\d+_Extent|Segmentation_(ReferenceImageExtentOffset|ConversionParameters)|` +
		`slice_(code|start|end|duration)|(pix)?dim\[\d\]|[qs]form_code(_name)?|qfac|quatern_[bcd]|qoffset_[xyz]|srow_[xyz]|qto_xyz|` +
		`scl_(slope|inter)|bitpix|datatype|vox_offset|nifti_type|xyzt_units|toffset|ITK_sform_corrected|ITK_original_(direction|spacing))$`)
	// axisKeys name axes of the grid.
	axisKeys = regexp.MustCompile(`^dim_info$`)
	// seriesKeys describe the volumes of a series, in a diffusion scan or in 3D Slicer.
	seriesKeys  = regexp.MustCompile(`^(DWMRI_.*|MultiVolume\..*|axis \d index (type|values))$`)
	segmentKeys = regexp.MustCompile(`^Segment(\d+|ation)_`)
	intentKeys  = regexp.MustCompile(`^intent_(code|p[123])$`)
	modalityKey = regexp.MustCompile(`^modality$`)
	gridFields  = regexp.MustCompile(`^(min|max|thicknesses)$`)
)

func (m *metadata) dropKeys(pattern *regexp.Regexp) {
	var dropped keyValues
	dropped, m.keys = m.keys.cut(pattern)
	m.lostKeys = slices.Concat(m.lostKeys, dropped.names())
}

func (m *metadata) lose(what string) { m.lost = append(slices.Clip(m.lost), what) }

func (m *metadata) isDiffusion() bool {
	return slices.ContainsFunc(m.keys, func(k keyValue) bool { return strings.HasPrefix(k.key, "DWMRI_") })
}

// intent is NIfTI's code for what the values mean, or zero.
func (m *metadata) intent() int {
	code, _ := strconv.Atoi(m.keys.get("intent_code"))
	return code
}

func (m *metadata) hasLabelIntent() bool {
	return m.intent() == labelIntent || m.intent() == neuroNameIntent
}

// saysLabels knows NIfTI's intents, and 3D Slicer's segmentations, apart from those that hold fractions.
func (m *metadata) saysLabels() bool {
	segments, _ := m.keys.cut(segmentKeys)
	representation := m.keys.get("Segmentation_MasterRepresentation") + m.keys.get("Segmentation_SourceRepresentation")
	return m.hasLabelIntent() || len(segments) > 0 && !strings.Contains(representation, "Fractional")
}

// setLabels makes the keys say whether the values are labels.
func (m *metadata) setLabels(labels bool) {
	switch {
	case labels == m.saysLabels():
	case labels:
		if m.intent() != 0 {
			m.dropKeys(intentKeys)
		}
		_, m.keys = m.keys.cut(intentKeys)
		m.keys = append(m.keys, keyValue{"intent_code", strconv.Itoa(labelIntent)})
	default:
		m.dropKeys(segmentKeys)
		m.dropKeys(intentKeys)
	}
}

// keepFrame drops what described an axis of which only one entry is kept.
func (m *metadata) keepFrame(axis fileAxis) {
	if axis.role == componentRole {
		if m.intent() > neuroNameIntent {
			m.dropKeys(intentKeys)
		}
		return
	}
	if m.keys.get("modality") == "DWMRI" {
		m.dropKeys(modalityKey)
	}
	m.dropKeys(seriesKeys)
	m.instant = axis.axisMeaning
	m.instant.start += float64(axis.target) * axis.step
}

// Derive returns zeros, held as the type t.Held(), to be filled with this
// volume's values on another grid. The world is this volume's own, regridded, or a reference's.
//
// The result has this volume's channels, labels and sources, and as much of its
// header as holds on the new grid. Write notes what did not.
func (v *Volume) Derive(lattice declaration.Lattice, shape []int, world World, t Type) (*Volume, error) {
	derived, err := describe(lattice, shape, v.Channels)
	if err != nil {
		return nil, err
	}
	derived.World, derived.Type, derived.Labels, derived.Sources = world, v.Type, v.Labels, v.Sources
	derived.metadata = v.metadata
	m := &derived.metadata
	m.dropKeys(gridKeys)
	var stale keyValues
	stale, m.fields = m.fields.cut(gridFields)
	for _, name := range stale.names() {
		m.lose(fmt.Sprintf("the field %q", name))
	}
	m.extensions = slices.DeleteFunc(slices.Clone(m.extensions), func(e niftiExtension) bool {
		if e.describesGrid() {
			m.lose(e.String())
		}
		return e.describesGrid()
	})
	if !v.World.isParallelTo(world) {
		if m.dropKeys(axisKeys); m.axisLabels != nil {
			m.lose("the axes' labels")
		}
		m.axisLabels, m.centerings = nil, nil
	}
	m.moveMeasurementFrame(v.World, world, v.Kind() == Tensor || m.isDiffusion())
	derived.Samples, err = NewSamples(t, derived.Len()*derived.Channels)
	return derived, err
}

// isParallelTo reports whether each axis points the way that the other's does.
func (w World) isParallelTo(other World) bool {
	to, err := w.To(other)
	return err == nil && slices.EqualFunc(w.Axes, other.Axes, func(a, b []float64) bool {
		a = to.Vector(a)
		return floats.Dot(a, b) > (1-1e-6)*floats.Norm(a, 2)*floats.Norm(b, 2)
	})
}

// moveMeasurementFrame keeps the frame pointing the same way when the world's
// coordinates change sign. If implied is set, no frame means the world's own axes.
func (m *metadata) moveMeasurementFrame(from, to World, implied bool) {
	change, err := from.To(to)
	if err != nil || from.Dimension() != to.Dimension() {
		if m.measurementFrame != nil {
			m.lose("the measurement frame")
		}
		m.measurementFrame = nil
		return
	}
	signs := make([]float64, len(change))
	for j := range signs {
		signs[j] = math.Copysign(1, change[j][j])
	}
	if m.measurementFrame == nil && implied && m.format == NRRD && slices.Contains(signs, -1) {
		m.measurementFrame = Identity(len(signs)).Axes
	}
	m.measurementFrame = slices.Clone(m.measurementFrame)
	for i, axis := range m.measurementFrame {
		m.measurementFrame[i] = Scaling(signs).Vector(axis)
	}
}

// IsScaled reports whether the file stored integers with a slope or an
// intercept. An output must then be computed in floating point, even if its
// type is an integer, because Write chooses its scaling and rounds it.
func (v *Volume) IsScaled() bool { return v.metadata.slope != 0 }

// HoldsRASVectors reports whether the file says that its vectors are displacements
// in RAS. ITK keeps that intent when it turns them, and the space, into LPS.
func (v *Volume) HoldsRASVectors() bool {
	return v.metadata.intent() == displacementIntent && (v.metadata.format == NIfTI || v.World.Space == RAS)
}

// HasMeasurementFrame reports whether vectors are measured along other axes than the world's.
func (v *Volume) HasMeasurementFrame() bool {
	frame := v.metadata.measurementFrame
	return !slices.EqualFunc(frame, Identity(len(frame)).Axes, slices.Equal)
}

// OutputType is the type to store if the user names none: the file's own for
// labels and colours, and otherwise floating point.
func (v *Volume) OutputType() Type {
	if v.Labels || v.Kind() == Colour {
		return v.Type
	}
	return v.Type.Float()
}
