package cli

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"image/png"
	"math"
	"strings"
	"testing"

	"rules_spline/internal/math/near"
)

type standing struct {
	Name, Prefilter    string
	Error, Nanoseconds float64
	Unbeaten           bool
}

func (u *user) standings(line string) map[string]standing {
	u.Helper()
	var result struct{ Splines []standing }
	if err := json.Unmarshal([]byte(u.run(line+" --json")), &result); err != nil {
		u.Fatal(err)
	}
	byName := map[string]standing{}
	for _, s := range result.Splines {
		beaten := false
		for _, other := range result.Splines {
			beaten = beaten || other.Error <= s.Error && other.Nanoseconds <= s.Nanoseconds && (other.Error < s.Error || other.Nanoseconds < s.Nanoseconds)
		}
		if byName[s.Name] = s; s.Unbeaten == beaten || !(s.Nanoseconds > 0) {
			u.Errorf("%s: %+v is marked or timed wrongly, among %+v", line, s, result.Splines)
		}
	}
	return byName
}

func TestCompare(t *testing.T) {
	u := newUser(t)
	const both = "spline compare -s cc1_voronoi1 -s nearest"
	var info struct {
		Predicted struct {
			InBand map[string]float64 `json:"in_band"`
		} `json:"predicted_error"`
	}
	if err := json.Unmarshal([]byte(u.run("spline info cc1_voronoi1 --band 0.25 --json")), &info); err != nil {
		t.Fatal(err)
	}
	got := u.standings(both + " --band 0.25 --prefilter fitted -o chart.png")
	if linear := got["cc1_voronoi1"]; len(got) != 2 || linear.Error != info.Predicted.InBand["fitted"] || !linear.Unbeaten {
		t.Errorf("got %+v, but info predicts %v", got, info)
	}
	if _, err := png.Decode(bytes.NewReader(u.read("chart.png"))); err != nil {
		t.Error(err)
	}

	// A cosine of half a radian for each sample, which its own series continues exactly.
	const count, turn = 201, math.Pi * 32 / 201
	wave := make([]float64, count)
	for i := range wave {
		wave[i] = 7 + 3*math.Cos(turn*(float64(i)+0.5))
	}
	raw, _ := binary.Append(nil, binary.LittleEndian, wave)
	u.write("wave.raw", raw)
	const onWave = both + " wave.raw --shape 201 --type float64"
	// The nearest site is a uniform distance of up to a half away. Between two kept samples, a line gives cos(turn) of the wave.
	if e, want := u.standings(onWave)["cc1_voronoi0"].Error, turn/math.Sqrt(12); !near.Equal(e/want, 1, 0.03) {
		t.Errorf("the round trip gives %v, want %v", e, want)
	}
	if e, want := u.standings(onWave + " --hold-out")["cc1_voronoi1"].Error, 1-math.Cos(turn); !near.Equal(e/want, 1, 0.01) {
		t.Errorf("the hold-out gives %v, want %v", e, want)
	}
	if text := u.run(onWave + " -o chart.svg"); !strings.Contains(text, "Round trip") || !bytes.Contains(u.read("chart.svg"), []byte("cc1_voronoi0")) {
		t.Errorf("the method or the chart is missing:\n%s", text)
	}

	u.write("flat.raw", make([]byte, 64))
	u.write("nan.raw", bytes.Repeat([]byte{0xff}, 64))
	for arguments, cause := range map[string]string{
		"-o chart.gif":                        "must end in .png",
		"-o absent/chart.png":                 "absent",
		"-s cc_voronoi1 -s cc2_zp":            "cc2_zp has 2 dimensions, but the others have 3",
		"-s cc_voronoi1 --lattice bcc":        "--lattice is bcc",
		"-s quintic --lattice fcc":            "quintic has no member",
		"--lattice qc":                        "use --all",
		"-s cc2_zp --prefilter interpolate":   "cannot interpolate",
		"--band 2":                            "from 0.05 to 1",
		"--hold-out":                          "needs a VOLUME",
		"wave.raw --band 0.5":                 "its own frequencies",
		"flat.raw --shape 4,4,4 --type uint8": "all equal",
		"nan.raw --shape 16 --type float32":   "--fill",
		"wave.raw --shape 67,3 --type float64 --hold-out -s qc_bilinear": "the volume's own lattice",
	} {
		u.refused("spline compare "+arguments, cause)
	}
}
