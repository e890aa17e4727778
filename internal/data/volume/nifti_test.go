package volume

import (
	"math"
	"testing"
)

// nifti returns a file of 3 × 2 × 1 bytes after a change to its header.
func nifti(change func(*niftiFields)) string {
	f := &niftiFields{dim: [8]float64{3, 3, 2, 1}, pixdim: [8]float64{1, 2, 3, 4, 5}, datatype: [1]float64{2}}
	change(f)
	return string(f.encode(nil)) + six
}

var (
	plainNIfTI  = nifti(func(*niftiFields) {})
	seriesNIfTI = nifti(func(f *niftiFields) { f.dim, f.units[0], f.toffset[0] = [8]float64{4, 3, 1, 1, 2}, 2|16, 9 })
)

func TestNIfTIWithoutForms(t *testing.T) {
	v, err := readText(t, plainNIfTI, ReadOptions{})
	must(t, err)
	equal(t, "world", diagonalWorld([]float64{2, 3, 4}), v.World)
}

func TestNIfTIScaling(t *testing.T) {
	for _, c := range []struct {
		scaling [2]float64
		first   float64
		stored  Type
	}{
		{[2]float64{0.5, -3}, -2.5, Float32},
		{[2]float64{0x1p-20, 1000}, 1000 + 0x1p-20, Float64},
		{[2]float64{1, 0}, 1, Uint8},
		{[2]float64{0, 7}, 1, Uint8},
		{[2]float64{math.NaN(), math.NaN()}, 1, Uint8},
	} {
		v, err := readText(t, nifti(func(f *niftiFields) { f.scaling = c.scaling }), ReadOptions{})
		must(t, err)
		equal(t, "first sample", c.first, v.At(0))
		equal(t, "type", c.stored, v.Type)
	}
}

func TestNIfTITimeSeries(t *testing.T) {
	v, err := readText(t, seriesNIfTI, ReadOptions{Frame: new(1)})
	must(t, err)
	equal(t, "frame", []float32{4, 5, 6}, v.F32)
	v, err = readText(t, zipped(seriesNIfTI), ReadOptions{TimeAsAxis: true})
	must(t, err)
	equal(t, "shape", []int{3, 1, 1, 2}, v.Shape)
	equal(t, "a point", []float64{2, 3, 4, 14}, v.World.Point([]float64{1, 1, 1, 1}))
	equal(t, "units", []string{"mm", "mm", "mm", "ms"}, v.World.Units)
}

func TestNIfTIPairProtectsBothFiles(t *testing.T) {
	files := folder{"É.HDR": plainNIfTI[:108] + "\x00\x00\x00\x00" + plainNIfTI[112:344] + nifti1.pair, "É.IMG": six}
	for name := range files {
		v, err := files.read(t, name, ReadOptions{})
		must(t, err)
		equal(t, "samples", []float32{1, 2, 3, 4, 5, 6}, v.F32)
		equal(t, "sources", 2, len(v.Sources))
	}
}

func TestNIfTIPadding(t *testing.T) {
	_, err := readText(t, plainNIfTI+"\x00", ReadOptions{})
	must(t, err)
	_, err = readText(t, plainNIfTI+"\x00\x00", ReadOptions{})
	refused(t, err, "sizes disagree")
}

var niftiFaults = map[string]string{
	plainNIfTI[:100]:                      "truncated",
	plainNIfTI[:355]:                      "truncated",
	zipped(plainNIfTI)[:30]:               "truncated",
	plainNIfTI[:344] + "\x00\x00\x00\x00": "Analyze 7.5",
	plainNIfTI[:344] + nifti1.pair:        ".img file",
	seriesNIfTI:                           "time series of 2 volumes",
	plainNIfTI[:108] + "\x00\x00\xc0\x7f" + plainNIfTI[112:]:                         "vox_offset is NaN",
	nifti(func(f *niftiFields) { f.datatype[0] = 32 }):                               "real numbers",
	nifti(func(f *niftiFields) { f.datatype[0] = 0 }):                                "real numbers",
	nifti(func(f *niftiFields) { f.datatype[0], f.dim[1] = 128, 1 }):                 "3 components",
	nifti(func(f *niftiFields) { f.dim[0] = 0 }):                                     "1 to 7 axes",
	nifti(func(f *niftiFields) { f.dim[2] = -2 }):                                    "dim[2] is -2",
	nifti(func(f *niftiFields) { f.dim = [8]float64{3, 1 << 30, 1 << 30, 1 << 30} }): "limit",
}

func TestNIfTIFaults(t *testing.T) {
	for content, cause := range niftiFaults {
		_, err := readText(t, content, ReadOptions{})
		refused(t, err, cause)
	}
}
