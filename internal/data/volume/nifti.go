package volume

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/num/quat"
)

// niftiColours gives the number of bytes in the RGB and RGBA datatypes.
var niftiColours = map[float64]int{128: 3, 2304: 4}

func readNIfTIHeader(path string, start []byte, wrapping encoding, timeAsAxis bool) (*header, error) {
	order, version := niftiByteOrder(start), nifti1
	if int(order.Uint32(start)) == nifti2.size {
		version = nifti2
	}
	magic := version.magic(start)
	switch {
	case magic == "":
		return nil, fmt.Errorf("the file is truncated: it has %d bytes of a NIfTI header of %d", len(start), version.size)
	case magic != version.single && magic != version.pair && version == nifti1:
		return nil, errors.New("the header lacks NIfTI's magic; it is damaged, or is Analyze 7.5, whose orientation is ambiguous: convert it to NIfTI")
	case magic != version.single && magic != version.pair:
		return nil, errors.New("the NIfTI-2 magic is damaged, as happens when a file is transferred as text")
	}
	f := decodeNIfTIFields(start, version, order == binary.BigEndian)
	s, err := f.storage(timeAsAxis)
	if err != nil {
		return nil, err
	}
	s.files, s.encoding, s.bigEndian = []string{path}, wrapping, order == binary.BigEndian
	if magic == version.single {
		s.byteSkip = max(s.byteSkip, int64(version.dataStart()))
	} else {
		image := otherOfPair(path, ".hdr", ".img")
		if image == "" {
			return nil, errors.New("this NIfTI header keeps its samples in an .img file of the same name, which is missing")
		}
		s.files, s.detached, s.encoding, s.companion = []string{image}, true, rawEncoding, path
		if hasSuffixFold(image, ".gz") {
			s.encoding = gzipEncoding
		}
	}
	w := f.world(len(s.shape()))
	return &header{storage: s, world: &w, labels: f.intent[0] == 1002, metadata: metadata{format: NIfTI, intent: int(f.intent[0])}}, nil
}

func (f *niftiFields) storage(timeAsAxis bool) (storage, error) {
	s := storage{sampleType: findType(func(t Type) bool { return t != Float16 && float64(types[t].nifti) == f.datatype[0] })}
	if channels, ok := niftiColours[f.datatype[0]]; ok {
		s.sampleType, s.axes = Uint8, []fileAxis{{size: channels, role: componentRole, axisMeaning: axisMeaning{kind: "RGB-color"}}}
	} else if s.sampleType == 0 {
		return s, fmt.Errorf("the NIfTI datatype is %v, but samples must be real numbers of 8 to 64 bits", f.datatype[0])
	} else if slope, intercept := f.scaling[0], f.scaling[1]; isFinite(slope) && slope != 0 && (slope != 1 || intercept != 0) {
		if !isFinite(intercept) {
			return s, fmt.Errorf("scl_slope is %v, but scl_inter is %v", slope, intercept)
		}
		s.slope, s.intercept = slope, intercept
	}
	if f.dim[0] < 1 || f.dim[0] > 7 {
		return s, fmt.Errorf("dim[0] is %v, but NIfTI has 1 to 7 axes", f.dim[0])
	}
	longest := 1
	for a, size := range f.dim[1 : 1+int(f.dim[0])] {
		if size < 1 || size > MaxSamples {
			return s, fmt.Errorf("dim[%d] is %.0f; it must be from 1 to the limit of %d", a+1, size, MaxSamples)
		}
		axis := fileAxis{size: int(size), role: componentRole}
		if a == 4 && (f.intent[0] == 1006 || f.intent[0] == 1007) {
			axis.kind = "vector"
		}
		if a < 3 || a == 3 && timeAsAxis {
			axis.role, axis.target = domainRole, a
		} else if a == 3 {
			axis.role = timeRole
		}
		s.axes, longest = append(s.axes, axis), max(longest, axis.size)
	}
	if offset := f.voxOffset[0]; !(offset >= 0 && offset < 1<<53) {
		return s, fmt.Errorf("vox_offset is %v, which is no place in a file", offset)
	}
	s.byteSkip = int64(f.voxOffset[0])
	// Some writers pad their files. Less than a slice cannot come from a wrong size.
	total, err := countSamples(s.sizes())
	s.padding = s.bytes(total/longest) - 1
	return s, err
}

// world prefers the sform to the qform, and the qform to bare spacings.
func (f *niftiFields) world(dimension int) World {
	steps := make([]float64, 4)
	for a := range steps {
		if steps[a] = math.Abs(f.pixdim[a+1]); steps[a] == 0 || !isFinite(steps[a]) {
			steps[a] = 1
		}
	}
	spatial := min(dimension, 3)
	w := World{Space: RAS}
	switch qformCode, sformCode := f.codes[0], f.codes[1]; {
	case sformCode > 0:
		column := func(c int) []float64 { return []float64{f.sform[c], f.sform[4+c], f.sform[8+c]} }
		w.Origin, w.Axes, w.Frame = column(3), [][]float64{column(0), column(1), column(2)}, int(sformCode)
	case qformCode > 0:
		if f.pixdim[0] < 0 {
			steps[2] = -steps[2]
		}
		w.Origin, w.Axes, w.Frame = f.qformOffset[:], rotatedAxes(f.quaternion, steps), int(qformCode)
	default:
		w = diagonalWorld(steps[:spatial])
	}
	w.Axes = w.Axes[:spatial]
	code := int(f.units[0])
	if names := niftiLengthUnits[code&7]; names != nil {
		w.Units = slices.Repeat(names[:1], w.Dimension())
	}
	if dimension == 4 {
		unit := ""
		if names := niftiTimeUnits[code&56]; names != nil {
			unit = names[0]
		}
		w = w.withTime(f.toffset[0], steps[3], unit)
	}
	return w
}

// rotatedAxes turns the three scaled unit axes by the unit quaternion whose
// imaginary part is given.
func rotatedAxes(imaginary [3]float64, steps []float64) [][]float64 {
	q := quat.Number{Imag: imaginary[0], Jmag: imaginary[1], Kmag: imaginary[2]}
	// Rounding leaves a half turn with a real part near zero, or with none.
	if length := quat.Abs(q); 1-length*length < 1e-7 {
		q = quat.Scale(1/length, q)
	} else {
		q.Real = math.Sqrt(1 - length*length)
	}
	var axes [][]float64
	for _, axis := range []quat.Number{{Imag: steps[0]}, {Jmag: steps[1]}, {Kmag: steps[2]}} {
		turned := quat.Mul(quat.Mul(q, axis), quat.Conj(q))
		axes = append(axes, []float64{turned.Imag, turned.Jmag, turned.Kmag})
	}
	return axes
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
