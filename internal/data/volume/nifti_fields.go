package volume

// The format is defined by nifti1.h and nifti2.h, from https://nifti.nimh.nih.gov.

import (
	"encoding/binary"
	"math"
)

// niftiFields are the header's fields that we use, in either version. Each is
// exact as a float64 wherever its value is within our limits.
type niftiFields struct {
	dim, pixdim             [8]float64
	datatype, bitpix        [1]float64
	voxOffset, toffset      [1]float64
	scaling                 [2]float64 // slope and intercept
	units                   [1]float64
	codes                   [2]float64 // of the qform and the sform
	quaternion, qformOffset [3]float64
	sform                   [12]float64 // three rows

	intent, dimInfo          [1]float64
	intentParameters         [3]float64
	window                   [2]float64 // cal_max and cal_min
	sliceCode, sliceDuration [1]float64
	sliceStart, sliceEnd     [1]float64
	description              [80]byte
	auxiliaryFile            [24]byte
	intentName               [16]byte
	unused                   [15]byte
}

// niftiVersion is the layout of one version's header.
type niftiVersion struct {
	size, magicOffset int
	// The magic of a single file, and of a header with a separate .img file.
	single, pair string
}

var (
	nifti1 = niftiVersion{348, 344, "n+1\x00", "ni1\x00"}
	nifti2 = niftiVersion{540, 4, "n+2\x00\r\n\x1a\n", "ni2\x00\r\n\x1a\n"}
)

// dataStart is the first place for samples: after four bytes that flag extensions.
func (v niftiVersion) dataStart() int { return v.size + 4 }

func (v niftiVersion) magic(start []byte) string {
	if len(start) < v.size {
		return ""
	}
	return string(start[v.magicOffset:][:len(v.single)])
}

// niftiSlot is where a version stores a field.
type niftiSlot struct {
	offset int
	stored Type
	values []float64
}

// slots is the one table that reading and writing share.
func (f *niftiFields) slots(version niftiVersion) []niftiSlot {
	if version == nifti1 {
		return []niftiSlot{
			{40, Int16, f.dim[:]}, {70, Int16, f.datatype[:]}, {72, Int16, f.bitpix[:]},
			{76, Float32, f.pixdim[:]}, {108, Float32, f.voxOffset[:]}, {112, Float32, f.scaling[:]},
			{123, Uint8, f.units[:]}, {136, Float32, f.toffset[:]}, {252, Int16, f.codes[:]},
			{256, Float32, f.quaternion[:]}, {268, Float32, f.qformOffset[:]}, {280, Float32, f.sform[:]},
			{39, Uint8, f.dimInfo[:]}, {56, Float32, f.intentParameters[:]}, {68, Int16, f.intent[:]}, {74, Int16, f.sliceStart[:]},
			{120, Int16, f.sliceEnd[:]}, {122, Uint8, f.sliceCode[:]}, {124, Float32, f.window[:]}, {132, Float32, f.sliceDuration[:]},
		}
	}
	return []niftiSlot{
		{12, Int16, f.datatype[:]}, {14, Int16, f.bitpix[:]}, {16, Int64, f.dim[:]},
		{104, Float64, f.pixdim[:]}, {168, Int64, f.voxOffset[:]}, {176, Float64, f.scaling[:]},
		{216, Float64, f.toffset[:]}, {344, Int32, f.codes[:]}, {352, Float64, f.quaternion[:]},
		{376, Float64, f.qformOffset[:]}, {400, Float64, f.sform[:]}, {500, Int32, f.units[:]},
		{80, Float64, f.intentParameters[:]}, {192, Float64, f.window[:]}, {208, Float64, f.sliceDuration[:]}, {224, Int64, f.sliceStart[:]},
		{232, Int64, f.sliceEnd[:]}, {496, Int32, f.sliceCode[:]}, {504, Int32, f.intent[:]}, {524, Uint8, f.dimInfo[:]},
	}
}

// texts is slots for the fields that hold text, by their offsets.
func (f *niftiFields) texts(version niftiVersion) map[int][]byte {
	if version == nifti1 {
		return map[int][]byte{14: f.unused[:], 148: f.description[:], 228: f.auxiliaryFile[:], 328: f.intentName[:]}
	}
	return map[int][]byte{240: f.description[:], 320: f.auxiliaryFile[:], 508: f.intentName[:], 525: f.unused[:]}
}

func decodeNIfTIFields(start []byte, version niftiVersion, bigEndian bool) *niftiFields {
	f := &niftiFields{}
	for _, slot := range f.slots(version) {
		stored := append([]byte(nil), start[slot.offset:][:len(slot.values)*slot.stored.Size()]...)
		if bigEndian {
			swapBytes(stored, slot.stored.Size())
		}
		decodeLittleEndian(slot.values, stored, slot.stored)
	}
	for offset, text := range f.texts(version) {
		copy(text, start[offset:])
	}
	return f
}

// encode returns a little-endian header for a single file.
func (f *niftiFields) encode(extensions []niftiExtension) []byte {
	version := nifti1
	if !f.fitsVersion1() {
		version = nifti2
	}
	head := appendExtensions(make([]byte, version.size), extensions)
	f.voxOffset[0] = float64(len(head))
	binary.LittleEndian.PutUint32(head, uint32(version.size))
	copy(head[version.magicOffset:], version.single)
	for _, slot := range f.slots(version) {
		encodeLittleEndian(head[slot.offset:], slot.values, slot.stored)
	}
	for offset, text := range f.texts(version) {
		copy(head[offset:], text)
	}
	return head
}

// fitsVersion1 reports whether the sizes fit 16 bits, and whether float32 moves
// the origin by less than a hundredth of a sample and keeps the steps.
func (f *niftiFields) fitsVersion1() bool {
	smallestStep := math.Inf(1)
	for a := 1; a <= int(f.dim[0]); a++ {
		step := math.Abs(f.pixdim[a])
		if f.dim[a] > math.MaxInt16 || step < 1e-30 || step > 1e30 {
			return false
		}
		if a <= 3 {
			smallestStep = min(smallestStep, step)
		}
	}
	moves := func(x, step float64) bool { return math.Abs(float64(float32(x))-x) > step/100 }
	return !moves(f.sform[3], smallestStep) && !moves(f.sform[7], smallestStep) && !moves(f.sform[11], smallestStep) &&
		!moves(f.toffset[0], math.Abs(f.pixdim[4]))
}

// niftiByteOrder finds the order in which the header's first field is its size.
func niftiByteOrder(start []byte) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if len(start) >= 4 && (int(order.Uint32(start)) == nifti1.size || int(order.Uint32(start)) == nifti2.size) {
			return order
		}
	}
	return nil
}

func hasNIfTIMagic(start []byte) bool {
	return niftiByteOrder(start) != nil && (nifti1.magic(start) == nifti1.single || nifti2.magic(start) == nifti2.single)
}
