package volume

import (
	"regexp"
	"slices"
	"strings"
)

var (
	// ownKeys are read as the lattice or as fields, and written afresh.
	ownKeys = regexp.MustCompile(`^(spline_(lattice|period|cosets)|line skip|byte skip)$`)
	// stockComments are those that libraries, and we, put in every file.
	stockComments = regexp.MustCompile(`^#\s*$|NRRD file (format|was generated)|^# on \d{4}-.*\(GMT\)|teem\.sourceforge|lists the lattice's cosets|spline_cosets\[c\]`)
)

// metadata reads what does not place the samples.
func (f *nrrdFields) metadata(h *header) metadata {
	m := metadata{format: NRRD}
	_, m.keys = f.keys.cut(ownKeys)
	for _, name := range []string{"content", "sample units", "old min", "old max", "min", "max", "thicknesses"} {
		if f.text(name) != "" {
			m.fields = append(m.fields, keyValue{name, f.text(name)})
		}
	}
	for _, comment := range f.comments {
		if !stockComments.MatchString(comment) {
			m.comments = append(m.comments, comment)
		}
	}
	if f.has("measurement frame") && f.err == nil {
		n := len(nrrdVector.FindAllString(f.text("measurement frame"), maxWorldDimension))
		frame := f.vectors("measurement frame", n)
		if f.err == nil && h.world != nil && n == h.world.Dimension() &&
			!slices.ContainsFunc(frame, func(axis []float64) bool { return len(axis) != n || !allFinite(axis) }) {
			m.measurementFrame = frame
		} else {
			h.note("the measurement frame is passed over, because it is not a vector for each coordinate of the space")
			f.err = nil
		}
	}
	return m
}

// describeDomain keeps the labels and centerings of the lattice's axes.
func (h *header) describeDomain() {
	n := len(h.storage.shape())
	labels, centerings := make([]string, n), make([]string, n)
	for _, axis := range h.storage.axes {
		if axis.role == domainRole {
			labels[axis.target] = axis.label
			if axis.centering == "cell" || axis.centering == "node" {
				centerings[axis.target] = axis.centering
			}
		}
	}
	if strings.Join(labels, "") != "" {
		h.metadata.axisLabels = labels
	}
	h.metadata.centerings = centerings
}
