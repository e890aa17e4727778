package volume

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"
)

const (
	six = "\x01\x02\x03\x04\x05\x06"
	// sixInBzip2 is "??" and six.
	sixInBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xe0\xed\x73\xa1\x00\x00\x03\xc8\x00\x3f\x00\x00\x00\xa0\x00\x31\x0c\x00\xc9\xa6\x17\x97\xb9\x2e\x17\x72\x45\x38\x50\x90\xe0\xed\x73\xa1"
	threeByTwo = "NRRD0004\ntype: uchar\ndimension: 2\nsizes: 3 2\n"
	rawSix     = threeByTwo + "encoding: raw\n"
)

// wide is ASCII text in UTF-16.
func wide(text string) string {
	return "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00"
}

// nrrdForms all hold 1 to 6, in the file "a".
var nrrdForms = map[string]folder{
	"raw":               {"a": rawSix + "\n" + six},
	"a final line end":  {"a": rawSix + "\n" + six + "\r\n"},
	"CRLF and a BOM":    {"a": "\ufeff" + strings.ReplaceAll(rawSix+"\n", "\n", "\r\n") + six},
	"CR alone":          {"a": strings.ReplaceAll(rawSix+"\n", "\n", "\r") + six},
	"bzip2, line end":   {"a": threeByTwo + "encoding: bz2\nbyte skip: 2\n\n" + sixInBzip2 + "\n"},
	"bzip2, padding":    {"a": threeByTwo + "encoding: bz2\nbyte skip: 2\n\n" + sixInBzip2 + "\x00\x00\x00\x00"},
	"letter case":       {"a": "NRRD0001\nTYPE: Unsigned  Char \nDimension:2\nsizes:\t3  2\nENCODING: RAW\n\n" + six},
	"comments and keys": {"a": rawSix + "# sizes: 9\nsizes:=9\nodd: key:=é\ncontent: a:=b\n\n" + six},
	"text":              {"a": threeByTwo + "encoding: ASCII\n\n1, 2\t3\r\n\r\n4 5.0 +6e0\n"},
	"text with skips":   {"a": threeByTwo + "encoding: txt\nlineskip: 1\nbyteskip: 2\n\ntitle\n991 2 3 4 5 6"},
	"hex":               {"a": threeByTwo + "encoding: hex\n\n01 020\r\n3040506\n"},
	"big-endian hex":    {"a": "NRRD0005\ntype: signed short int\ndimension: 2\nsizes: 3 2\nendian: big\nencoding: hex\n\n000100020003000400050006"},
	"both skips":        {"a": rawSix + "line skip: 2\nbyte skip: 3\n\none\ntwo\r\nabc" + six},
	"skip to the end":   {"a": rawSix + "byte skip: -1\n\nany\nthing" + six},
	"skip as a key":     {"a": rawSix + "byte skip:= -1\n\nanything" + six},
	"gzip with skips":   {"a": threeByTwo + "encoding: gz\nline skip: 1\nbyte skip: 2\n\nplain\n" + zipped("??"+six)},
	"gzip to the end":   {"a": threeByTwo + "encoding: gzip\nbyte skip: -1\n\n" + zipped("???"+six)},
	"gzip in members":   {"a": threeByTwo + "encoding: gzip\n\n" + zipped(six[:2]) + zipped(six[2:])},
	"gzip, line end":    {"a": threeByTwo + "encoding: gzip\n\n" + zipped(six) + "\n"},
	"bzip2":             {"a": threeByTwo + "encoding: bz2\nbyte skip: 2\n\n" + sixInBzip2},
	"bzip2 to the end":  {"a": threeByTwo + "encoding: bzip2\nbyte skip: -1\n\n" + sixInBzip2},
	"detached":          {"a": rawSix + "data file: Données/Mon crâne 100%.RAW", "Données/Mon crâne 100%.RAW": six},
	"UTF-16":            {"a": wide(rawSix + "data file: b\r\n"), "b": six},
	"Windows path":      {"a": rawSix + "datafile: .\\d\\b.raw\r\n", "d/b.raw": six},
	"listed files":      {"a": rawSix + "byte skip: 1\ndata file: LIST\nc c\nb\n", "c c": "?" + six[:3], "b": "?" + six[3:]},
	"numbered files":    {"a": rawSix + "data file: s%03d.raw 12 9 -2 1\n", "s012.raw": six[:3], "s010.raw": six[3:]},
	"one component":     {"a": "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 1 3 2\nkinds: scalar space space\nencoding: raw\n\n" + six},
}

func TestNRRDForms(t *testing.T) {
	for name, files := range nrrdForms {
		t.Run(name, func(t *testing.T) {
			v, err := files.read(t, "a", ReadOptions{})
			must(t, err)
			equal(t, "shape", []int{3, 2}, v.Shape)
			equal(t, "samples", []float32{1, 2, 3, 4, 5, 6}, v.F32)
			equal(t, "world", Identity(2), v.World)
			equal(t, "sources", len(files), len(v.Sources))
		})
	}
}

func TestNRRDTypeAliases(t *testing.T) {
	for want, aliases := range map[Type]string{
		Int8:    "signed char,int8,int8_t",
		Uint8:   "uchar,unsigned char,uint8,uint8_t",
		Int16:   "short,short int,signed short,signed short int,int16,int16_t",
		Uint16:  "ushort,unsigned short,unsigned short int,uint16,uint16_t",
		Int32:   "int,signed int,int32,int32_t",
		Uint32:  "uint,unsigned int,uint32,uint32_t",
		Int64:   "longlong,long long,long long int,signed long long,signed long long int,int64,int64_t",
		Uint64:  "ulonglong,unsigned long long,unsigned long long int,uint64,uint64_t",
		Float32: "float",
		Float64: "double",
	} {
		for alias := range strings.SplitSeq(aliases, ",") {
			v, err := readText(t, "NRRD0001\ntype: "+alias+"\ndimension: 1\nsizes: 1\nencoding: text\n\n7", ReadOptions{})
			must(t, err)
			equal(t, alias, want, v.Type)
		}
	}
}

func TestNRRDTextSpecials(t *testing.T) {
	v, err := readText(t, "NRRD0001\ntype: double\ndimension: 1\nsizes: 5\nencoding: text\n\n-nan 1.#QNAN -1.#INF Inf 0.1", ReadOptions{})
	must(t, err)
	equal(t, "samples", []float64{math.NaN(), math.NaN(), math.Inf(-1), math.Inf(1), 0.1}, v.F64, cmpopts.EquateNaNs())
}

var nrrdGeometries = map[string]World{
	"spacings: 2 NaN":                     {Origin: []float64{0, 0}, Axes: [][]float64{{2, 0}, {0, 1}}},
	"spacings: 2 -3\nspace origin: (5,6)": {Origin: []float64{5, 6}, Axes: [][]float64{{2, 0}, {0, -3}}},
	"spacings: 2 3\naxis mins: 10 20\ncenterings: node cell\nunits: \"mm\" \"light year\"": {
		Origin: []float64{10, 21.5}, Axes: [][]float64{{2, 0}, {0, 3}}, Units: []string{"mm", "light year"}},
	"axis mins: 0 0\naxis maxs: 1 1\ncenters: node ???": {Origin: []float64{0, 0.25}, Axes: [][]float64{{0.5, 0}, {0, 0.5}}},
	"space: lps\nspace directions: ( 0, 1, 2 )(3,0,0)\nspace origin: (4, 5, 6)\nspace units: \"mm\" \"mm\" \"mm\"": {
		Origin: []float64{4, 5, 6}, Axes: [][]float64{{0, 1, 2}, {3, 0, 0}}, Space: LPS, Units: []string{"mm", "mm", "mm"}},
	"space: LeftPosteriorSuperior\nspace directions: (0,1,2) (3,0,0)": {Origin: []float64{0, 0, 0}, Axes: [][]float64{{0, 1, 2}, {3, 0, 0}}, Space: LPS},
	"space: Right Down\nspace directions: (0,1) (3,0)":                {Origin: []float64{0, 0}, Axes: [][]float64{{0, 1}, {3, 0}}, Space: "right-down"},
	"spacings: 2 3\naxis mins: 0 0\naxis maxs: 6 6":                   {Origin: []float64{1, 1.5}, Axes: [][]float64{{2, 0}, {0, 3}}},
	"space dimension: 2\nspace directions: (0,1) (1,0)":               {Origin: []float64{0, 0}, Axes: [][]float64{{0, 1}, {1, 0}}},
}

func TestNRRDGeometry(t *testing.T) {
	for fields, want := range nrrdGeometries {
		v, err := readText(t, rawSix+fields+"\n\n"+six, ReadOptions{})
		must(t, err)
		equal(t, fields, want, v.World)
	}
}

func TestNRRDFrames(t *testing.T) {
	for _, c := range []struct {
		fields, cause string
		want          []float32
	}{
		{"kinds: domain time", "time series of 2 volumes", []float32{4, 5, 6}},
		{"space dimension: 1\nspace directions: (1) none", "time series of 2 volumes", []float32{4, 5, 6}},
		{"kinds: RGB-color domain", "3 components", []float32{2, 5}},
	} {
		content := rawSix + c.fields + "\n\n" + six
		_, err := readText(t, content, ReadOptions{})
		refused(t, err, c.cause)
		_, err = readText(t, content, ReadOptions{Frame: new(3)})
		refused(t, err, "no frame 3")
		v, err := readText(t, content, ReadOptions{Frame: new(1)})
		must(t, err)
		equal(t, c.fields, c.want, v.F32)
	}
}

func TestNRRDTimeAsAxis(t *testing.T) {
	v, err := readText(t, rawSix+"kinds: list domain\nspace directions: none (7)\nspacings: 2 nan\n\n"+six, ReadOptions{TimeAsAxis: true})
	must(t, err)
	equal(t, "shape", []int{2, 3}, v.Shape)
	equal(t, "samples", []float32{1, 4, 2, 5, 3, 6}, v.F32)
	equal(t, "axes", [][]float64{{7, 0}, {0, 2}}, v.World.Axes)
}

// Some tools move a list axis to the front when they save.
func TestNRRDCosetAxisFirst(t *testing.T) {
	v, err := readText(t, "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 2 3 1\nspace dimension: 2\n"+
		"space directions: none (4,0) (0,6)\nencoding: raw\nspline_lattice:=qc\n\n"+six, ReadOptions{})
	must(t, err)
	equal(t, "samples", []float32{1, 3, 5, 2, 4, 6}, v.F32)
	equal(t, "the second coset's first site", []float64{2, 3}, v.World.Point([]float64{1, 1}))
}

// nrrdFaults maps a file to the cause that its error names.
var nrrdFaults = map[string]string{
	wide(rawSix + "\n" + six):        "UTF-16",
	"NRRD0009\n":                     "NRRD0001 to NRRD0006",
	threeByTwo:                       `no "encoding" field`,
	rawSix + "\n" + six[:5]:          "take 6 bytes, but there are only 5",
	rawSix + "\n" + six + six:        "take 6 bytes, but there are 12",
	rawSix + "\n" + six + "\x07\x08": "take 6 bytes, but there are 8",
	rawSix + "spacings: 1 1\naxis mins: 0 0\naxis maxs: 3 9\n":                     `spacings: axis 1 has 2 samples 1 apart, but "axis mins" and "axis maxs"`,
	rawSix + "spacings: 1 1\naxis mins: 0 0\naxis maxs: 3 2\ncenters: node node\n": "axis 0 has 3 samples",
	rawSix + six:                                               "lack the empty line",
	rawSix + "sizes: 2 3\n":                                    "already given on line 4",
	rawSix + "spacing: 1 1\n":                                  `line 6: "spacing" is not a NRRD field`,
	rawSix + "spacings: 1\n":                                   "2 entries are needed",
	rawSix + "spacings: 1,5 1\n":                               `"1,5" is not a number`,
	rawSix + "spacings: 1 0\n":                                 "finite and not zero",
	rawSix + "byte skip: -5\n":                                 "at least -1",
	rawSix + "line skip: 2\n\na\n":                             "within its line skip",
	rawSix + "endian: middle\n":                                "not little or big",
	rawSix + "space: narnia\n":                                 "not a known space",
	rawSix + "data file: gone\n":                               "gone\": no such file",
	rawSix + "data file: .\n":                                  "it is a folder",
	rawSix + "data file: LIST\n":                               "no file is named",
	rawSix + "byte skip: 9223372036854775807\n\n" + six:        "truncated",
	rawSix + "data file: %d 1 999999999 1\n":                   "past the limit",
	rawSix + "data file: %d 1 4 1\n":                           "do not split into 4 files",
	rawSix + "space directions: (1,1) (2,2)\n":                 "independent",
	rawSix + "space: RAS\nspace directions: (1,0) (0,1)\n":     "the world has 3 coordinates",
	rawSix + "space origin: (1,inf)\n":                         "not finite",
	rawSix + "kinds: vector vector\n":                          "several axes",
	rawSix + "spline_lattice:=hexagon\n":                       "hexagon",
	rawSix + "spline_lattice:=qc\n\n" + six:                    "has 2 cosets, but the file has 1",
	rawSix + "spline_lattice:=bcc\n\n" + six:                   "has 3 axes",
	threeByTwo + "encoding: zip\n":                             "not raw, text, hex",
	threeByTwo + "encoding: hex\nbyte skip: -1\n":              "no meaning for hex",
	threeByTwo + "encoding: hex\n\n0102030405g6":               "hex data is damaged",
	threeByTwo + "encoding: text\n\n1 2 3 4 5    ":             "there are only 5",
	threeByTwo + "encoding: text\n\n1 2 3 4 5 6 7":             "there are more",
	threeByTwo + "encoding: text\n\n1 2 3 4 5 256":             `number 6 of the data is "256"`,
	threeByTwo + "encoding: text\n\n1 2 3 4 5 6.5":             "not a value of type uint8",
	threeByTwo + "encoding: gzip\n\n" + six + six:              "gzip data is damaged",
	threeByTwo + "encoding: gzip\n\n" + zipped(six+six):        "but there are 12",
	threeByTwo + "encoding: gzip\n\n" + zipped(six)[:14]:       "truncated",
	threeByTwo + "encoding: bzip2\n\n" + sixInBzip2[:20]:       "truncated",
	strings.Replace(rawSix, "uchar", "short", 1):               "needs a byte order",
	strings.Replace(rawSix, "uchar", "block", 1):               "unknown sample type",
	strings.Replace(rawSix, "3 2", "3 0", 1):                   "from 1 to the limit",
	strings.Replace(rawSix, "3 2", "4294967296 4294967296", 1): "more than the limit",
	strings.Replace(rawSix, ": 2", ": 99999999999", 1):         "past the limit of 16",
}

func TestNRRDFaults(t *testing.T) {
	for content, cause := range nrrdFaults {
		_, err := readText(t, content, ReadOptions{})
		refused(t, err, cause)
	}
	_, err := readText(t, rawSix+strings.Repeat("#", maxHeaderBytes), ReadOptions{})
	refused(t, err, "limit of 16 MiB")
}

func TestGzipChecksum(t *testing.T) {
	packed := []byte(zipped(six))
	packed[len(packed)-5] ^= 1
	_, err := readText(t, threeByTwo+"encoding: gzip\n\n"+string(packed), ReadOptions{})
	refused(t, err, "checksum")
}
