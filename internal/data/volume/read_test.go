package volume

import (
	"encoding/binary"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

func npy(dictionary, data string) string {
	return string(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(dictionary)+1))) + dictionary + "\n" + data
}

func npyOf(descr, shape, data string) string {
	return npy(fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': (%s), }", descr, shape), data)
}

func TestNPYFirstIndexIsX(t *testing.T) {
	for _, content := range []string{
		npyOf("'|u1'", "2, 3", six),
		zipped(npyOf("'|u1'", "2L, 3L", six)),
		npy(`{"shape":(2,3),"fortran_order":True,"descr":"u1"}`, "\x01\x04\x02\x05\x03\x06"),
	} {
		v, err := readText(t, content, ReadOptions{Spacing: []float64{2, 5}})
		must(t, err)
		equal(t, "shape", []int{2, 3}, v.Shape)
		equal(t, "samples", []float32{1, 4, 2, 5, 3, 6}, v.F32)
		equal(t, "a point", []float64{2, 10}, v.World.Point([]float64{1, 2}))
	}
}

// The rows here straddle the decoder's chunks, and the longer ones are stored
// in whole and partial groups of slabs.
func TestNPYTransposesLargeArrays(t *testing.T) {
	for _, shape := range [][3]int{{37, 23, 41}, {64, 5, 3}, {77, 23, 41}, {65, 1, 9000}} {
		checkTransposed(t, shape[0], shape[1], shape[2])
	}
}

func checkTransposed(t *testing.T, nx, ny, nz int) {
	var data []byte
	for i := range nx * ny * nz {
		data = binary.BigEndian.AppendUint32(data, uint32(1<<30+i))
	}
	v, err := readText(t, npyOf("'>i4'", fmt.Sprint(nx, ",", ny, ",", nz), string(data)), ReadOptions{})
	must(t, err)
	for i, got := range v.F64 {
		if x, y, z := i%nx, i/nx%ny, i/nx/ny; got != float64(1<<30+(x*ny+y)*nz+z) {
			t.Fatalf("the sample at (%d, %d, %d) is %.0f", x, y, z, got)
		}
	}
	equal(t, "samples", nx*ny*nz, len(v.F64))
}

func TestHalfValue(t *testing.T) {
	for bits, want := range map[uint16]float64{0x3c00: 1, 0xc000: -2, 0x0001: 0x1p-24, 0x7bff: 65504, 0xfc00: math.Inf(-1)} {
		equal(t, "value", want, halfValue(bits))
	}
}

var otherFaults = map[string]string{
	"":                                    "empty",
	six:                                   "not a NRRD, NIfTI or NPY",
	"PK\x03\x04":                          "NPZ",
	strings.Repeat(" ", 128) + "DICM":     "DICOM",
	zipped(rawSix):                        "gunzip",
	npyMagic + "\x01":                     "truncated",
	npyMagic + "\x04\x00":                 "version 4",
	npyMagic + "\x02\x00\xff\xff\xff\xff": "limit",
	npy("{}", ""):                         "lacks descr",
	npyOf("'<c8'", "1,", six):             "real numbers",
	npyOf("'|O'", "1,", six):              "real numbers",
	npyOf("[('a', 'u1')]", "6,", six):     "records",
	npyOf("'u1'", "", "\x01"):             "this has 0",
	npyOf("'u1'", "1,1,1,2,3", six):       "this has 5",
	npyOf("'u1'", "0,3", ""):              "size 0",
	npyOf("'u1'", "7,", six):              "truncated",
}

func TestOtherFaults(t *testing.T) {
	for content, cause := range otherFaults {
		_, err := readText(t, content, ReadOptions{})
		refused(t, err, cause)
	}
}

func TestPipeIsRefusedWithoutWaiting(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(path, 0o600))
	_, err := Read(path, ReadOptions{})
	refused(t, err, "not a regular file")
}

func TestRaw(t *testing.T) {
	files := folder{"a.raw": "??" + six, "b.RAW.GZ": zipped("??" + six)}
	for name := range files {
		for _, skip := range []int64{2, -1} {
			v, err := files.read(t, name, ReadOptions{Shape: []int{3, 1}, Type: Uint16, BigEndian: true, Skip: skip, Spacing: []float64{0.5}})
			must(t, err)
			equal(t, "samples", []float32{0x102, 0x304, 0x506}, v.F32)
			equal(t, "world", diagonalWorld([]float64{0.5, 0.5}), v.World)
		}
	}
	v, err := readText(t, "\x1f\x8b", ReadOptions{Shape: []int{2}, Type: Int8})
	must(t, err)
	equal(t, "samples that begin like gzip", []float32{31, -117}, v.F32)
}

func TestOptionsThatDoNotFit(t *testing.T) {
	for _, c := range []struct {
		content string
		options ReadOptions
		cause   string
	}{
		{six, ReadOptions{Shape: []int{6}}, "needs a type"},
		{six, ReadOptions{Type: Uint8}, "needs a shape"},
		{six, ReadOptions{Shape: []int{5}, Type: Uint8}, "sizes disagree"},
		{six, ReadOptions{Shape: []int{6}, Type: Uint8, Skip: -2}, "skip are negative"},
		{six, ReadOptions{Shape: []int{3, 2}, Type: Uint8, Spacing: []float64{1, 2, 3}}, "has 3 axes"},
		{plainNIfTI, ReadOptions{Shape: []int{358}, Type: Uint8}, "its own header"},
		{plainNIfTI, ReadOptions{Spacing: []float64{1}}, "its own geometry"},
		{plainNIfTI, ReadOptions{Frame: new(1)}, "holds one volume"},
	} {
		_, err := readText(t, c.content, c.options)
		refused(t, err, c.cause)
	}
}

func allocatedBy(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestShortDataIsFoundBeforeAllocating(t *testing.T) {
	const header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 1000 1000 1000\nencoding: "
	forged := zipped(six)
	forged = string(binary.LittleEndian.AppendUint32([]byte(forged[:len(forged)-4]), 1e9))
	for _, content := range []string{
		header + "raw\n\n" + six, header + "text\n\n1 2", header + "hex\n\n0102", header + "bzip2\n\n" + sixInBzip2,
		header + "gzip\n\n" + zipped(six), header + "gzip\n\n" + forged, npyOf("'f8'", "1000,1000,1000", six),
		zipped(nifti(func(f *niftiFields) { f.dim = [8]float64{3, 1000, 1000, 1000} })),
	} {
		var err error
		if bytes := allocatedBy(func() { _, err = readText(t, content, ReadOptions{}) }); bytes > 8<<20 {
			t.Errorf("%.70q allocated %d bytes", content, bytes)
		}
		refused(t, err, " data is ")
	}
}

func TestMemoryStaysNearTheSamples(t *testing.T) {
	v := counting(t, Cartesian(3), 256, 128, 128)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	// A compressor's tables and blocks take a few MiB for each core, whatever the volume's size.
	for name, most := range map[string]uint64{"a.nrrd": 1 << 20, "a.nii.gz": 8 << 20} {
		path := filepath.Join(t.TempDir(), name)
		if bytes := allocatedBy(func() { must(t, Write(path, v, WriteOptions{})) }); bytes > most {
			t.Errorf("writing %s allocated %d bytes", name, bytes)
		}
		if bytes := allocatedBy(func() { _, err := Read(path, ReadOptions{}); must(t, err) }); bytes > 18<<20 {
			t.Errorf("reading 16 MiB from %s allocated %d bytes", name, bytes)
		}
	}
}
