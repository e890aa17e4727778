package points

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"rules_spline/internal/data/volume"
)

var twoPoints = []float64{1.5, -2, 3, 4, 5.25, 600}

// forms all hold twoPoints.
var forms = map[string]string{
	"commas":                 "1.5,-2,3\n4,5.25,600",
	"commas and spaces":      " 1.5, -2, 3 \n4,\t5.25,\t600\n",
	"header":                 "x,y,z\r\n1.5,-2,3\r\n4,5.25,6e2\r\n",
	"old Mac line ends":      "x,y,z\r1.5,-2,3\r4,5.25,600\r",
	"other names":            "left,post,sup\n1.5,-2,3\n4,5.25,600",
	"savetxt":                "# x y z\n1.500000000000000000e+00 -2.0e+00 3.0e+00\n4.0e+00 5.25e+00 6.0e+02\n",
	"savetxt, reordered":     "# z,y,x\n3 -2 1.5\n600 5.25 4\n",
	"comments":               "# x is first, by the way\n\n1.5 -2 3 # one\n  # 7 8 9\n#1 2 3\n4   5.25\t600\n#####\n",
	"tabs":                   "X (mm)\tY (mm)\tZ (mm)\n1.5\t-2\t3\n4\t5.25\t600\n",
	"tabs, decimal commas":   "1,5\t-2\t3\n4\t5,250\t600\n",
	"spaces, decimal commas": "1,5 -2,0 3,0\n4 5,25 600\n",
	"spaces and units":       "z [mm] y [mm] x [mm]\n3 -2 1.5\n600 5.25 4\n",
	"semicolons":             "x;y;z\n1,500;−2;3\n4;5,250;6,000E+02\n",
	"semicolons and points":  "1.5;-2;3;\n4;5.25;600;\n",
	"declared separator":     "sep=;\n1,5;-2;3\n4;5,25;600",
	"quotes":                 "\"x\",\"y\",\"z\"\n\"1,5\",\"-2\",\"3\"\n\"4\",\"5,25\",\"600\"\n",
	"title, empty rows":      "Landmarks of scan 12,,\n,,\nx,y,z\nmm,mm,mm\n1.5,-2,3\n,,\n\n4,5.25,600\n,,\n",
	"title in 3D":            "3D landmarks\nx,y,z\n1.5,-2,3\n4,5.25,600\n",
	"empty first column":     ",1.5,-2,3\n,4,5.25,600\n",
	"named columns":          "label,pos_z,id,pos_x,pos_y\n\"a, #1\",3,7,1.5,-2\nb,600,,4,5.25\n",
	"label with a hash":      "label,x,y,z\npoint #1,1.5,-2,3\npoint #2,4,5.25,600\n",
	"humps":                  "posZ,posY,posX\n3,-2,1.5\n600,5.25,4\n",
	"mixed spellings":        "ZCoord,x_pos,Position Y\n3,1.5,-2\n600,4,5.25\n",
	"joined":                 "index,zpos,ypos,xpos\n0,3,-2,1.5\n1,600,5.25,4\n",
	"ImageJ":                 " ,Area,YM,XM,ZM\n1,9,-2,1.5,3\n2,9,5.25,4,600\n",
	"colours too":            "r,g,b,a,s,x,y,z\n0,0,0,0,0,1.5,-2,3\n0,0,0,0,0,4,5.25,600\n",
	"header above a remark":  "# z y x\n# made on Monday\n3 -2 1.5\n600 5.25 4\n",
	"write.csv":              "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",1.5,-2,3\n\"2\",4,5.25,600\n",
	"write.table":            "\"y\" \"x\" \"z\"\n\"17\" -2 1.5 3\n\"4\" 5.25 4 600\n",
	"write.table, no quotes": "X1\tX2\tX3\n1\t1.5\t-2\t3\n2\t4\t5.25\t600\n",
	"named rows":             "x,y,z\nnose,1.5,-2,3\near,4,5.25,600\n",
	"a title alone":          "Landmarks of the scan\n1.5,-2,3\n4,5.25,600\n",
	"pandas":                 ",x,y,z\n0,1.5,-2,3\n1,4,5.25,600\n",
	"pandas, unnamed":        ",0,1,2\n0,1.5,-2,3\n1,4,5.25,600\n",
}

// in asks for points in a world like that of a NRRD with no geometry.
func in(dimension int) Options {
	w := volume.Identity(dimension)
	w.From = volume.NRRD
	return Options{World: w}
}

func parse(text string, o Options) ([]float64, error) {
	list, err := Parse(strings.NewReader(text), o)
	if err != nil {
		return nil, err
	}
	return list.Coordinates, nil
}

func check(t *testing.T, name, text string, dimension int, want []float64) {
	t.Helper()
	got, err := parse(text, in(dimension))
	if err != nil {
		t.Errorf("%s: %v", name, err)
	} else if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", name, diff)
	}
}

func TestForms(t *testing.T) {
	for name, text := range forms {
		check(t, name, text, 3, twoPoints)
	}
	check(t, "one axis", "x\n1.5\n-2\n", 1, []float64{1.5, -2})
	check(t, "one axis, declared", "sep=;\n1,5\n-2\n", 1, []float64{1.5, -2})
	check(t, "two axes", "1,5 2,5\n", 2, []float64{1.5, 2.5})
	check(t, "two whole numbers", "1,500\n", 2, []float64{1, 500})
	check(t, "time", "t,x,y,z\n4,1,2,3\n", 4, []float64{1, 2, 3, 4})
	check(t, "not finite", "nan,inf,-Inf\n", 3, []float64{math.NaN(), math.Inf(1), math.Inf(-1)})
}

func TestEncodings(t *testing.T) {
	for _, e := range []encoding.Encoding{
		unicode.UTF8BOM, charmap.Windows1252, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, plain := range []string{forms["commas"], "x (µm);y (µm);z (µm)\r\n1,5;-2;3\r\n4;5,25;600\r\n"} {
			text, err := e.NewEncoder().String(plain)
			if err != nil {
				t.Fatal(err)
			}
			check(t, fmt.Sprint(e), text, 3, twoPoints)
		}
	}
}

// faults maps a file of points in three dimensions to part of its error.
var faults = map[string]string{
	"":                                      "no points",
	"x,y,z\n":                               "no points",
	"PK\x03\x04":                            "save the sheet as CSV",
	"1,2\x00\x00":                           "not a text file",
	"x,y\n1,2\n":                            `line 2: "1,2" is not a point of 3`,
	"1,2,3\n\n4,5\n":                        "line 3: \"4,5\" lacks coordinate 3",
	"1,2,3\n4,,6\n":                         "line 2: \"4,,6\" lacks coordinate 2",
	"1,2,3\n4,5,6,7\n":                      "line 2: \"4,5,6,7\" has 4 values",
	"1,2,3\n4,5,six\n":                      `line 2: "six" in column 3`,
	"1,2,3\n4,5,0x10\n":                     "line 2",
	"1,2,3\n4,5,1e999\n":                    "line 2",
	"1,2,3\n#N/A,#N/A,#N/A\n":               "line 2",
	"1,2,3\n4;5;6\n":                        "line 2",
	"1,2.O,3\n4,5,6\n":                      "line 1",
	"1 2\n4,5,6\n":                          "line 1",
	"x,y,z\nNA,NA,NA\n4,5,6\n":              "line 2",
	"x,y,z\n1mm,2mm,3mm\n4,5,6\n":           "line 2",
	"7,1,2,3\n":                             "line 1: \"7,1,2,3\" is ambiguous",
	"1,5,2,5,3,5\n":                         "decimal marks",
	"x,y,z\n1,5,2,5,3,5\n":                  "line 2: \"1,5,2,5,3,5\" has 6 values",
	"x y z\n7 4 5 6\n":                      "line 2",
	"x,y,z\n1,4,5,6\n1,4,5,7\n":             "line 3",
	"a,b,c\n1,2,3\n":                        "line 1: the header \"a,b,c\" is ambiguous",
	"slice,row,col\n1,2,3\n":                "which column is which",
	"depth,height,width\nmm,mm,mm\n1,2,3\n": "line 1: the header",
	"x,y,z\nup,down,along\n1,2,3\n":         "line 2: the header",
	"x,y,depth\n1,2,3\n":                    "which column is which",
	"x_lps,y_ras,z\n1,2,3\n":                "both LPS and RAS",
	"px,py,pz,qx,qy,qz\n1,2,3,4,5,6\n":      "may be z",
	"# from RAS to LPS\n1,2,3\n":            "both RAS and LPS",
	"# CoordinateSystem = 1\n1,2,3\n# CoordinateSystem = RAS\n":            "line 3",
	"# CoordinateSystem = MNI\n1,2,3\n":                                    "not LPS, RAS",
	"axis-0,axis-1,axis-2\n1,2,3\n":                                        "either order",
	`{"markups": []}`:                                                      "no points",
	`{"markups": 3}`:                                                       "markups files",
	`{"markups": [{"controlPoints": [{"label": "tip", "position": ""}]}]}`: `"tip", has not been placed`,
	`{"markups": [{"controlPoints": [{"position": [0, 0, 0], "positionStatus": "undefined"}]}]}`: "has not been placed",
	"1\t2\t3\n1,234\t2\t3\n":           `line 2: "1,234" is ambiguous`,
	"1,5;2;3\n1.234;2;3\n":             `line 2: "1.234" is ambiguous, because line 1`,
	"1;2;3\n1.234,5;2;3\n":             "line 2",
	"id,x,y,z\na,1,2,3\nTotal,1,2,3\n": `line 3: "Total" is ambiguous`,
	"y,x,depth\n1,2,3\n":               "line 1: the header is ambiguous",
	"x_from,x_to,y,z\n1,2,3,4\n":       "line 1: the header is ambiguous",
}

func TestFaults(t *testing.T) {
	refused := func(text string, dimension int, cause string) {
		if got, err := parse(text, in(dimension)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, %v; want an error with %q", text, got, err, cause)
		}
	}
	for text, cause := range faults {
		refused(text, 3, cause)
	}
	refused("1,5\n", 1, "line 1")
	refused("x,y,z\n1,2,3\n", 2, "has a column z")
}

func TestFiles(t *testing.T) {
	root := t.TempDir()
	text, array := filepath.Join(root, "mes repères.CSV"), filepath.Join(root, "a.NPY")
	v, err := volume.New(volume.Cartesian(2), []int{2, 3}, volume.Float64)
	if err != nil {
		t.Fatal(err)
	}
	copy(v.F64, []float64{1.5, 4, -2, 5.25, 3, 600})
	if err := volume.Write(array, v, volume.WriteOptions{}); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(text, []byte(forms["header"]), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{text, array} {
		if got, err := Read(path, in(3)); err != nil || !slices.Equal(got.Coordinates, twoPoints) {
			t.Errorf("%s: got %v, %v", path, got, err)
		}
		if _, err := Read(path, in(2)); err == nil || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%s: got %v for two dimensions", path, err)
		}
	}
}

// FuzzParse wants whole points or an error, and no more points than lines.
func FuzzParse(f *testing.F) {
	for _, text := range forms {
		f.Add(text, uint8(2))
	}
	for text := range faults {
		f.Add(text, uint8(2))
	}
	f.Fuzz(func(t *testing.T, text string, axes uint8) {
		dimension := int(axes%4) + 1
		got, err := parse(text, in(dimension))
		rows := 1 + strings.Count(text, "\n") + strings.Count(text, "\r")
		if err == nil && (len(got) == 0 || len(got)%dimension != 0 || len(got) > rows*dimension && !strings.Contains(text, "{")) {
			t.Errorf("got %v", got)
		}
	})
}
