package volume

import (
	"errors"
	"fmt"
	"slices"
)

// role is what an axis of a file becomes in the volume.
type role int

const (
	domainRole    role = iota // an axis of the lattice
	cosetRole                 // the cosets
	timeRole                  // a series of volumes
	componentRole             // the parts of a colour, vector or tensor
)

// fileAxis is one axis of the stored array.
type fileAxis struct {
	size int
	role role
	// target is the volume's axis for domainRole. For an axis of channels it is
	// the one index to keep if picked is set, and otherwise the stride in channels.
	target int
	picked bool
	axisMeaning
}

func (a fileAxis) holdsChannels() bool { return a.role == timeRole || a.role == componentRole }

func domainAxes(sizes []int) []fileAxis {
	axes := make([]fileAxis, len(sizes))
	for a, size := range sizes {
		axes[a] = fileAxis{size: size, target: a}
	}
	return axes
}

func (s *storage) sizes() []int {
	sizes := make([]int, len(s.axes))
	for i, axis := range s.axes {
		sizes[i] = axis.size
	}
	return sizes
}

// shape is the volume's.
func (s *storage) shape() []int {
	shape, dimension := make([]int, len(s.axes)), 0
	for _, axis := range s.axes {
		if axis.role == domainRole {
			shape[axis.target] = axis.size
			dimension++
		}
	}
	return shape[:dimension]
}

func (s *storage) cosets() int {
	for _, axis := range s.axes {
		if axis.role == cosetRole {
			return axis.size
		}
	}
	return 1
}

// settleAxes gives each of the file's axes its last role, by the options.
func (h *header) settleAxes(o ReadOptions) error {
	if _, err := countSamples(h.storage.sizes()); err != nil {
		return err
	}
	named := -1
	if o.ChannelAxis != nil {
		n := len(h.storage.axes)
		if named = *o.ChannelAxis; named < -n || named >= n {
			return fmt.Errorf("there is no axis %d to hold channels, because the file has axes 0 to %d", named, n-1)
		}
		if named = (named + n) % n; h.storage.axes[named].role == cosetRole {
			return fmt.Errorf("axis %d lists the cosets, so it cannot hold channels", named)
		}
		h.reassign(named, timeRole)
	}
	if err := h.findCosets(o, named); err != nil {
		return err
	}
	if last := h.doubtfulAxis(); last >= 0 && o.Frame != nil {
		h.reassign(last, timeRole)
	} else if last >= 0 && !o.TimeAsAxis && h.storage.axes[last].size > 1 {
		h.note("%s", NoteLastAxis)
	}
	if err := h.pickFrame(o.Frame); err != nil {
		return err
	}
	h.describeDomain()
	return h.gatherChannels(o)
}

// reassign gives an axis another role. If it was an axis of the lattice, it leaves the world too.
func (h *header) reassign(i int, to role) {
	axes := h.storage.axes
	if axes[i].role != domainRole && to != cosetRole {
		return
	}
	if left := axes[i].target; axes[i].role == domainRole {
		for j := range axes {
			if axes[j].role == domainRole && axes[j].target > left {
				axes[j].target--
			}
		}
		if h.world != nil && h.world.check(len(h.world.Axes)) == nil && left < len(h.world.Axes) {
			label := axes[i].label
			*h.world, axes[i].axisMeaning = h.world.without(left)
			axes[i].label = label
			if len(h.metadata.measurementFrame) > h.world.Dimension() {
				h.metadata.measurementFrame = World{Origin: h.metadata.measurementFrame[0], Axes: h.metadata.measurementFrame}.cropped(h.world.Dimension()).Axes
			}
		}
	}
	axes[i].role, axes[i].target = to, 0
}

// findCosets takes the last axis, apart from the channels', for the cosets if the header has not marked one.
func (h *header) findCosets(o ReadOptions, channelAxis int) error {
	if !o.Lattice.IsZero() {
		if !h.lattice.IsZero() && latticeText(h.lattice) != latticeText(o.Lattice) {
			return fmt.Errorf("%w, %s", ErrOwnLattice, latticeText(h.lattice))
		}
		h.lattice = o.Lattice
	}
	if h.lattice.IsZero() || slices.ContainsFunc(h.storage.axes, func(a fileAxis) bool { return a.role == cosetRole }) {
		return nil
	}
	layout, err := h.lattice.Layout()
	if err != nil {
		return err
	}
	last := len(h.storage.axes) - 1
	if last == channelAxis {
		last--
	}
	switch dimension := len(h.storage.shape()); {
	case last < 0:
	case dimension > layout.Dimension(), len(layout.Cosets) > 1 && h.storage.axes[last].role == timeRole:
		h.reassign(last, cosetRole)
	case o.Shape != nil && dimension == layout.Dimension():
		// The shape of a raw file may leave out the cosets, whose number the lattice gives.
		h.storage.axes = slices.Insert(h.storage.axes, last+1, fileAxis{size: len(layout.Cosets), role: cosetRole})
	}
	return nil
}

// doubtfulAxis finds a last axis that the file does not tell from one of space,
// though it is more often time or colour. It returns -1 if there is none.
func (h *header) doubtfulAxis() int {
	axes := h.storage.axes
	last := len(axes) - 1
	if !h.lattice.IsZero() || len(h.storage.shape()) != len(axes) || last < 0 || axes[last].target != last {
		return -1
	}
	picture := h.world == nil && len(axes) == 3 && h.storage.sampleType == Uint8 &&
		(axes[2].size == 3 || axes[2].size == 4) && min(axes[0].size, axes[1].size) >= 16
	if picture || len(axes) == 4 && (h.world == nil || h.world.check(4) == nil && h.world.ownCoordinate(3) >= 0) {
		return last
	}
	return -1
}

// pickFrame keeps one volume of a series, or if there is no series, one component.
func (h *header) pickFrame(frame *int) error {
	if frame == nil {
		return nil
	}
	var series *fileAxis
	for i, axis := range h.storage.axes {
		if axis.holdsChannels() && axis.size > 1 && (series == nil || axis.role == timeRole || series.role != timeRole) {
			series = &h.storage.axes[i]
		}
	}
	switch {
	case series == nil && *frame == 0:
		return nil
	case series == nil:
		return &FrameError{Asked: frame, Frames: 1}
	case *frame < 0 || *frame >= series.size:
		return &FrameError{Asked: frame, Frames: series.size, Components: series.role == componentRole}
	}
	series.target, series.picked = *frame, true
	h.metadata.keepFrame(*series)
	return nil
}

// gatherChannels numbers the channels that are left, with the file's first axis fastest.
func (h *header) gatherChannels(o ReadOptions) error {
	channels, after := 1, 0
	var last fileAxis
	for i, axis := range h.storage.axes {
		switch {
		case axis.role == domainRole:
			after++
		case axis.holdsChannels() && !axis.picked && axis.size > 1:
			h.metadata.channels = append(h.metadata.channels, channelAxis{axis.size, channels, after, axis.role == componentRole, axis.axisMeaning})
			h.storage.axes[i].target, channels, last = channels, channels*axis.size, axis
		}
	}
	switch {
	case channels == 1 || o.Whole:
		return nil
	case o.Frame != nil || channels != last.size:
		return errors.New("the file has several axes of time or components, where one volume is needed; extract one first")
	}
	return &FrameError{Frames: channels, Components: last.role == componentRole}
}
