package volume

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rules_spline/internal/spec/declaration"
)

func noted(t *testing.T, notes []string, part string) {
	t.Helper()
	if !slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, part) }) {
		t.Errorf("got the notes %q; want one with %q", notes, part)
	}
}

// doubtful files all hold 1 to 6. Each has a note, and its second sample is at this x.
var doubtful = []struct {
	content, note string
	x             float64
}{
	{plainNIfTI, "no qform or sform", 2},
	{plainNIfTI + "\x00", "follow the samples", 2},
	{nifti(func(f *niftiFields) { f.pixdim[1] = -2 }), "runs backwards", -2},
	{nifti(func(f *niftiFields) { f.pixdim[1] = 0 }), "pixdim[1] is 0", 1},
	{nifti(func(f *niftiFields) { f.codes[0], f.pixdim[1] = 1, -2 }), "only its size", 2},
	{nifti(func(f *niftiFields) { f.codes[1] = 1 }), "sform is passed over", 2},
	{nifti(func(f *niftiFields) { f.codes, f.qformOffset[0], f.sform[0] = [2]float64{1, 1}, 7, math.NaN() }), "sform is passed over", 9},
	{nifti(func(f *niftiFields) { f.codes[0], f.quaternion[0] = 1, math.NaN() }), "qform is passed over", 2},
	{nifti(func(f *niftiFields) { f.codes[1], f.sform[0], f.sform[5] = 1, 5, 5 }), "two axes", 5},
	{nifti(func(f *niftiFields) { f.dim = [8]float64{5, 3, 2} }), "dim[4] is 0", 2},
	{nifti(func(f *niftiFields) { f.scaling = [2]float64{1, math.Inf(1)} }), "scl_inter", 2},
	{rawSix + "\n" + six + "\x07", "follow the samples", 1},
	{rawSix + "space directions: (4,0) (0,1)\nspacings: 3 1\n\n" + six, "the direction is used", 4},
	{rawSix + "spacings: 2 2\naxis mins: 0 0\naxis maxs: 4 2\n\n" + six, "as nodes", 3},
	{rawSix + "spacings: 2 2\naxis maxs: 4 2\n\n" + six, "no min", 2},
	{rawSix + "spacings: 2 2\nmeasurement frame: (1,0) up\n\n" + six, "measurement frame", 2},
	{"NRRD0004\ntype: uchar\ndimension: 3\nsizes: 3 1 2\nencoding: raw\nspace directions: (4,0,0) (0,0,0) (0,1,0)\n\n" + six, "no direction", 4},
	{"NRRD0001\ntype: uchar\ndimension: 4\nsizes: 1 3 2 1\nencoding: raw\nspacings: nan 4 1 1\n\n" + six, "list channels", 4},
	{npyOf("'B'", "6,", six+npyOf("'B'", "6,", six)), "follow the samples", 1},
}

func TestDoubtfulHeadersAreReadWithANote(t *testing.T) {
	for _, c := range doubtful {
		v, err := readText(t, c.content, ReadOptions{})
		must(t, err)
		noted(t, v.Notes, c.note)
		equal(t, c.note, []float64{1, 2, 3, 4, 5, 6}, values(v))
		equal(t, c.note, c.x, v.World.Point([]float64{1, 0, 0})[0])
	}
}

func TestADataFilesOwnHeaderIsNotTakenForSamples(t *testing.T) {
	const header = "NRRD0004\ntype: uint8\ndimension: 2\nsizes: 100 100\ndata file: b\nencoding: "
	data := strings.Repeat("?", 352+100*100)
	for encoding, content := range map[string]string{"raw": data, "gzip": zipped(data)} {
		_, err := folder{"a": header + encoding, "b": content}.read(t, "a", ReadOptions{})
		refused(t, err, "any bytes to skip")
	}
}

func TestNumPysNamesOfTypes(t *testing.T) {
	for descr, want := range map[string]Type{"<f": Float32, "d": Float64, "float32": Float32, "=h": Int16, "|?": Uint8, ">Q": Uint64, "b": Int8, "<i": Int32} {
		v, err := readText(t, npyOf("'"+descr+"'", "1,", strings.Repeat("\x00", want.Size())), ReadOptions{})
		must(t, err)
		equal(t, descr, want, v.Type)
	}
}

func TestNarrowTypesAreNotWidened(t *testing.T) {
	const big = "NRRD0004\ntype: int16\ndimension: 1\nsizes: 2\nendian: big\nencoding: "
	for _, content := range []string{big + "raw\n\n\xff\xfe\x01\x00", big + "text\n\n-2 256", big + "gzip\n\n" + zipped("\xff\xfe\x01\x00")} {
		v, err := readText(t, content, ReadOptions{Native: true})
		must(t, err)
		equal(t, "samples", Samples{I16: []int16{-2, 256}}, v.Samples)
		must(t, v.Convert(Float64))
		equal(t, "converted", Samples{F64: []float64{-2, 256}}, v.Samples)
	}
}

func TestTheLastAxisCanListCosets(t *testing.T) {
	qc, twelve := declaration.Lattice{Name: "qc"}, six+six
	const bare = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 3 1 2\nencoding: raw\n"
	for _, c := range []struct {
		content string
		options ReadOptions
	}{
		{six, ReadOptions{Shape: []int{3, 1, 2}, Type: Uint8, Lattice: qc, Spacing: []float64{4}}},
		{six, ReadOptions{Shape: []int{3, 1}, Type: Uint8, Lattice: qc, Spacing: []float64{4}}},
		{twelve, ReadOptions{Shape: []int{3, 1, 2, 2}, Type: Uint8, Lattice: qc, Spacing: []float64{4}, ChannelAxis: new(-1), Frame: new(1)}},
		{npyOf("'u1'", "3,1,2", "\x01\x04\x02\x05\x03\x06"), ReadOptions{Lattice: qc, Spacing: []float64{4}}},
		{bare + "spline_lattice:=qc\n\n" + six, ReadOptions{Spacing: []float64{4}}},
		{bare + "spacings: 4 4 nan\n\n" + six, ReadOptions{Lattice: qc}},
	} {
		v, err := readText(t, c.content, c.options)
		must(t, err)
		equal(t, "samples", []float32{1, 2, 3, 4, 5, 6}, v.F32)
		equal(t, "the second coset's first site", []float64{2, 2}, v.World.Point([]float64{1, 1}))
	}
	_, err := readText(t, npyOf("'u1'", "2,1,3", six), ReadOptions{Lattice: qc})
	refused(t, err, "has 2 cosets, but the file has 3")
	_, err = readText(t, bare+"spline_lattice:=qc\n\n"+six, ReadOptions{Lattice: Cartesian(3)})
	refused(t, err, "its own lattice, qc")
}

func TestChannelsOnSeveralCosetsReadBack(t *testing.T) {
	v, err := readText(t, six+six, ReadOptions{Shape: []int{2, 3, 1, 2}, Type: Uint8, Lattice: declaration.Lattice{Name: "qc"}, ChannelAxis: new(0), Whole: true})
	must(t, err)
	equal(t, "the second channel", []float32{2, 4, 6, 2, 4, 6}, v.Channel(1).F32)
	again, err := readText(t, written(t, v, ".nrrd", 0), ReadOptions{Whole: true})
	must(t, err)
	equal(t, "samples", v.Samples, again.Samples)
}

func TestChannelsBesideFourAxes(t *testing.T) {
	v, err := readText(t, six, ReadOptions{Shape: []int{1, 3, 1, 1, 2}, Type: Uint8, ChannelAxis: new(4), Whole: true})
	must(t, err)
	for _, extension := range []string{".nrrd", ".nii", ".npy"} {
		again, err := readText(t, written(t, v, extension, 0), ReadOptions{Whole: true, TimeAsAxis: true})
		must(t, err)
		equal(t, extension, []any{v.Shape, 2, v.Samples}, []any{again.Shape, again.Channels, again.Samples})
	}
}

func TestValuesThatChangeAreNoted(t *testing.T) {
	for _, c := range []struct {
		values []float64
		stored Type
		note   string
	}{
		{[]float64{-1, -1, 0, 255.4, 256}, Uint8, "0 to 255, are clamped: 3 of them"},
		{[]float64{math.NaN(), 1}, Int32, "NaN, so those values become 0: 1 of them"},
		{[]float64{0.2, 0.9}, Int16, "only the whole numbers from 0 to 1"},
		{[]float64{1e300, math.Inf(1)}, Float32, "become infinite: 1 of them"},
		{[]float64{0, 1}, Int8, ""},
		{[]float64{0.5, 99.5}, Int8, ""},
	} {
		v, err := New(Cartesian(1), []int{len(c.values)}, Float64)
		must(t, err)
		copy(v.F64, c.values)
		var notes []string
		must(t, Write(filepath.Join(t.TempDir(), "a.nrrd"), v, WriteOptions{Type: c.stored, Note: func(note string) { notes = append(notes, note) }}))
		if c.note != "" {
			noted(t, notes, c.note)
		} else if notes != nil {
			t.Errorf("%v as %v: got the notes %q", c.values, c.stored, notes)
		}
	}
}

func TestADetachedHeaderReplacesOnlyItsOwnData(t *testing.T) {
	root, v := t.TempDir(), counting(t, Cartesian(1), 2)
	header, data := filepath.Join(root, "scan.nhdr"), filepath.Join(root, "scan.raw")
	must(t, Write(header, v, WriteOptions{}))
	must(t, Write(header, v, WriteOptions{Type: Uint8}))
	must(t, os.WriteFile(header, []byte(rawSix+"data file: other.raw\n"), 0o666))
	refused(t, Write(header, v, WriteOptions{}), "not that header's data")
	must(t, os.Remove(header))
	refused(t, Write(header, v, WriteOptions{}), "not that header's data")
	content, err := os.ReadFile(data)
	must(t, err)
	equal(t, "data", "\x01\x02", string(content))
}

func TestKeysStayText(t *testing.T) {
	v, err := readText(t, nifti(func(f *niftiFields) { copy(f.description[:], "a\ndata file: x\rbyte skip: 1") }), ReadOptions{})
	must(t, err)
	if content := written(t, v, ".nrrd", 0); !strings.Contains(content, "\ndescrip:=a\\ndata file: x byte skip: 1\n") {
		t.Errorf("the header is %q", content)
	}
}
