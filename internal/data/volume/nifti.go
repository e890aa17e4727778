package volume

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
)

// readNIfTIHeader is given the file's first bytes, and all its content.
func readNIfTIHeader(path string, start []byte, content io.Reader, wrapping encoding, timeAsAxis bool) (*header, error) {
	order, version := niftiByteOrder(start), nifti1
	if int(order.Uint32(start)) == nifti2.size {
		version = nifti2
	}
	magic, image := version.magic(start), otherOfPair(path, ".hdr", ".img")
	analyze := magic != version.single && magic != version.pair
	switch {
	case magic == "":
		return nil, fmt.Errorf("the file is truncated: it has %d bytes of a NIfTI header of %d", len(start), version.size)
	case analyze && version == nifti2:
		return nil, errors.New("the NIfTI-2 magic is damaged, as happens when a file is transferred as text")
	case analyze && image == "":
		return nil, errors.New("the header lacks NIfTI's magic; it is damaged, or is Analyze 7.5 with no .img file beside it")
	case magic == version.pair && image == "":
		return nil, errors.New("this NIfTI header keeps its samples in an .img file of the same name, which is missing")
	}
	f := decodeNIfTIFields(start, version, order == binary.BigEndian)
	h := &header{metadata: metadata{format: NIfTI}}
	if analyze {
		// Analyze has other fields where NIfTI has its forms and intent. SPM keeps its scale where NIfTI does.
		f = &niftiFields{dim: f.dim, pixdim: f.pixdim, datatype: f.datatype, voxOffset: f.voxOffset, scaling: f.scaling, description: f.description}
		h.note("this is an Analyze 7.5 file, which does not say which side is left")
	}
	h.metadata.keys = f.readKeys()
	s := &h.storage
	if err := errors.Join(f.readType(h), f.readAxes(h, timeAsAxis)); err != nil {
		return nil, err
	}
	s.files, s.encoding, s.bigEndian = []string{path}, wrapping, order == binary.BigEndian
	if magic == version.single {
		s.byteSkip = max(s.byteSkip, int64(version.dataStart()))
		content = io.LimitReader(content, s.byteSkip)
	} else {
		s.files, s.detached, s.encoding, s.companion = []string{image}, true, rawEncoding, path
		if hasSuffixFold(image, ".gz") {
			s.encoding = gzipEncoding
		}
	}
	if _, err := io.CopyN(io.Discard, content, int64(version.size)); err == nil && !analyze {
		var whole bool
		if h.metadata.extensions, whole = readExtensions(content, order); !whole {
			h.note("a NIfTI extension is damaged or too long, and is passed over")
		}
	}
	f.readWorld(h)
	return h, nil
}

func (f *niftiFields) readType(h *header) error {
	s := &h.storage
	s.sampleType = findType(func(t Type) bool { return t != Float16 && float64(types[t].nifti) == f.datatype[0] })
	colour := findIntent(niftiColours, func(i componentIntent) bool { return float64(i.code) == f.datatype[0] })
	switch slope, intercept := f.scaling[0], f.scaling[1]; {
	case colour.size > 0:
		s.sampleType, s.axes = Uint8, []fileAxis{{size: colour.size, role: componentRole, axisMeaning: axisMeaning{kind: colour.kind}}}
	case s.sampleType == 0:
		return fmt.Errorf("the NIfTI datatype is %v, but samples must be real numbers of 8 to 64 bits", f.datatype[0])
	case isFinite(slope) && slope != 0:
		if !isFinite(intercept) {
			h.note("scl_inter is %v, and is taken as 0", intercept)
			intercept = 0
		}
		if slope != 1 || intercept != 0 {
			s.slope, s.intercept = slope, intercept
		}
	}
	if offset := f.voxOffset[0]; !(offset >= 0 && offset < 1<<53) {
		return fmt.Errorf("vox_offset is %v, which is no place in a file", offset)
	}
	s.byteSkip = int64(f.voxOffset[0])
	return nil
}

func (f *niftiFields) readAxes(h *header, timeAsAxis bool) error {
	if f.dim[0] < 1 || f.dim[0] > 7 {
		return fmt.Errorf("dim[0] is %v, but NIfTI has 1 to 7 axes", f.dim[0])
	}
	time := f.time()
	if (f.dim[0] < 4 || f.dim[4] <= 1 && !timeAsAxis) && (time.step != 1 && time.step != 0 || time.start != 0) {
		h.metadata.instant = time
	}
	for a, size := range f.dim[1 : 1+int(f.dim[0])] {
		if size == 0 && a > 0 {
			h.note("dim[%d] is 0, and is taken as 1", a+1)
			size = 1
		}
		if size < 1 || size > MaxSamples {
			return fmt.Errorf("dim[%d] is %.0f; it must be from 1 to the limit of %d", a+1, size, MaxSamples)
		}
		axis := fileAxis{size: int(size), role: componentRole}
		switch {
		case a < 3 || a == 3 && timeAsAxis:
			axis.role, axis.target = domainRole, a
		case a == 3:
			axis.role, axis.axisMeaning = timeRole, time
		case a == 4:
			axis.kind = findIntent(componentIntents, func(i componentIntent) bool {
				return float64(i.code) == f.intent[0] && (i.size == 0 || i.size == axis.size)
			}).kind
		}
		h.storage.axes = append(h.storage.axes, axis)
	}
	return nil
}

// time describes the fourth axis.
func (f *niftiFields) time() axisMeaning {
	time := axisMeaning{unit: unitCoded(timeUnits, int(f.units[0])&56).name()}
	if isFinite(f.pixdim[4]) {
		time.step = math.Abs(f.pixdim[4])
	}
	if isFinite(f.toffset[0]) {
		time.start = f.toffset[0]
	}
	return time
}

// headerOfPair returns the .hdr file that describes an .img file, or else the path itself.
func headerOfPair(path string) string {
	if header := otherOfPair(path, ".img", ".hdr"); header != "" && exists(path) {
		return header
	}
	return path
}

// otherOfPair finds the file whose extension is to in place of from, or returns
// "". Either of the two may be gzipped.
func otherOfPair(path, from, to string) string {
	if hasSuffixFold(path, ".gz") {
		path = path[:len(path)-len(".gz")]
	}
	if !hasSuffixFold(path, from) {
		return ""
	}
	upper := strings.ToUpper(to)
	for _, extension := range []string{to, upper, to + ".gz", upper + ".gz", upper + ".GZ"} {
		if other := path[:len(path)-len(from)] + extension; exists(other) {
			return other
		}
	}
	return ""
}
