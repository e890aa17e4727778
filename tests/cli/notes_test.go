package cli

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// notes returns what a command that must succeed prints on standard error.
func (u *user) notes(line string) string {
	u.Helper()
	_, notes, err := u.try(line)
	if err != nil {
		u.Fatalf("%s: %v\n%s", line, err, notes)
	}
	return notes
}

func TestPointsOutsideAreCountedAndCanBeMarked(t *testing.T) {
	u := newUser(t)
	u.save("a.nrrd", plain(4, 4, 4), ramp)
	u.savePoints("p.csv", []float64{-0.5, 1, 1}, []float64{4.25, 1, 1}, []float64{1, 1, -0.75}, []float64{math.NaN(), 9, 9})
	const sample = "spline sample a.nrrd p.csv -s linear "
	nan := math.NaN()
	u.wantRows(sample, 1e-9, []float64{5.5}, []float64{6.75}, []float64{5.25}, []float64{nan})
	u.wantRows(sample+"--outside nan", 1e-9, []float64{5.5}, []float64{nan}, []float64{nan}, []float64{nan})
	u.wantRows("echo 9 1.5 1.5 | spline sample a.nrrd - -s linear --outside -7 --gradient", 0, []float64{-7, 0, 0, 0})
	for _, flags := range []string{"", "--outside nan"} {
		if notes := u.notes(sample + flags); !strings.Contains(notes, "2 of 4 points are outside") {
			t.Errorf("%s: the notes are %q", flags, notes)
		}
	}
	u.write("shift.txt", []byte("1 0 0 2\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"))
	for flags, last := range map[string]float64{"": 0, "--outside 50": 50, "--outside boundary": 1} {
		u.run("spline resample a.nrrd -o out.nrrd -s linear --transform shift.txt " + flags)
		if _, samples := u.load("out.nrrd"); samples[0] != 2 || float64(samples[3]) != last {
			t.Errorf("%s: the first row is %v", flags, samples[:4])
		}
	}
}

func TestNotesSayWhatIsLostAndNoMore(t *testing.T) {
	u := newUser(t)
	u.save("a.nrrd", plain(4, 4, 4), func(p []float64) float64 { return []float64{-3, math.NaN(), 255.4, 300}[int(p[0])] })
	u.save("b.nrrd", plain(9, 9, 9), ramp)
	u.write("edge.raw", slices.Repeat([]byte{0xff, 0xff, 0, 0, 0xff, 0, 0, 1}, 4)) // -1, 0, 255 and 256
	for arguments, want := range map[string][]string{
		"a.nrrd --output-type uint8":                                                          {"16 of 64 samples are NaN", "clamped: 32 of them", "become 0: 16 of them"},
		"edge.raw --shape 4,2,2 --type int16 --output-type uint8":                             {"clamped: 8 of them"},
		"edge.raw --shape 4,2,2 --type int16 --output-type int16 --like b.nrrd --outside nan": {"713 of 729 new sites", "become 0: 713 of them"},
		"a.nrrd --output-type uint32 --fill 0":                                                {"clamped"},
		"b.nrrd --scale 0.5":                                                                  {"--antialias"},
		"b.nrrd --scale 0.5 --antialias":                                                      nil,
		"b.nrrd --scale 2 --output-type uint8":                                                nil,
		"b.nrrd --scale 2 --align cells":                                                      nil,
		"b.nrrd --like b.nrrd --output-type uint16":                                           nil,
	} {
		notes := u.notes("spline resample -s linear -o out.nrrd " + arguments)
		if strings.Count(notes, "Note:") != len(want) || slices.ContainsFunc(want, func(part string) bool { return !strings.Contains(notes, part) }) {
			t.Errorf("%s: want notes of %q, got\n%s", arguments, want, notes)
		}
	}
}

func TestAntialiasingKeepsOnlyWhatTheGridCanHold(t *testing.T) {
	u := newUser(t)
	slow := func(p []float64) float64 { return 50 + 20*math.Cos(math.Pi*p[0]/12)*math.Cos(math.Pi*p[2]/24) }
	both := func(p []float64) float64 { return slow(p) + 30*math.Cos(math.Pi*p[1]) + 30*math.Cos(math.Pi*p[0]/2) }
	u.save("cc.nrrd", plain(49, 49, 49), both)
	u.save("bcc.nrrd", grid{[]int{25, 25, 25}, []float64{0, 0, 0}, [][]float64{{2, 0, 0}, {0, 2, 0}, {0, 0, 2}}, [][]float64{{0, 0, 0}, {0.5, 0.5, 0.5}}}, both, "spline_lattice:=bcc")
	u.save("coarse.nrrd", grid{sizes: []int{9, 9, 9}, origin: []float64{0, 0, 0}, axes: [][]float64{{4, 0, 0}, {0, 4, 0}, {0, 0, 4}}}, ramp)
	// At the coarse sites, both fast waves are at their crests.
	u.run("spline resample cc.nrrd -o out.nrrd --like coarse.nrrd")
	u.wantValues("out.nrrd", 1e-3, func(p []float64) float64 { return slow(p) + 60 })
	for _, arguments := range []string{"cc.nrrd --size 13,13,13", "cc.nrrd --lattice bcc --scale 0.25", "cc.nrrd --like coarse.nrrd", "bcc.nrrd -s linear --like coarse.nrrd"} {
		u.run("spline resample -o out.nrrd --antialias " + arguments)
		u.wantValues("out.nrrd", 0.5, slow)
	}
	u.run("spline resample cc.nrrd -o plain.nrrd --size 49,50,60 && spline resample cc.nrrd -o out.nrrd --size 49,50,60 --antialias && cmp plain.nrrd out.nrrd")
}

func TestAntialiasedLabelsAreAMajority(t *testing.T) {
	u := newUser(t)
	// Thin sheets of 9 lie on the coarse sites, in a volume of 2 and 5.
	u.save("a.nrrd", plain(41, 5, 5), func(p []float64) float64 {
		if math.Mod(p[0], 5) == 0 {
			return 9
		}
		return 2 + 3*math.Floor(p[0]/22.5)
	})
	for flags, want := range map[string]string{"": "[9 9 9 9 9 9 9 9 9]", "--antialias": "[2 2 2 2 2 5 5 5 5]"} {
		u.run("spline resample a.nrrd -o out.nrrd --labels --size 9,5,5 " + flags)
		if _, samples := u.load("out.nrrd"); fmt.Sprint(samples[:9]) != want {
			t.Errorf("%s: got %v, want %s", flags, samples[:9], want)
		}
	}
}

func TestLabelsAndGapsOnSeveralCosets(t *testing.T) {
	u := newUser(t)
	g := grid{[]int{14, 12, 13}, []float64{0, 0, 0}, plain(1, 1, 1).axes, [][]float64{{0, 0, 0}, {0.5, 0.5, 0.5}}}
	label := func(p []float64) float64 {
		if math.Mod(ramp(p), 7) == 3 {
			return math.NaN()
		}
		return 10*math.Floor(p[0]/3.2) + 100*math.Floor(p[2]/2.7)
	}
	u.save("a.nrrd", g, label, "spline_lattice:=bcc")
	var points, exact, missing [][]float64
	for i, p := range g.places() {
		// Each point is a short way from its site, along one axis or another.
		moved := slices.Clone(p)
		moved[i%3] += 0.2 * float64(i%2*2-1)
		points, exact, missing = append(points, moved), append(exact, []float64{label(p)}), append(missing, []float64{0 * label(p)})
	}
	u.savePoints("p.csv", points...)
	u.wantRows("spline sample a.nrrd p.csv -s linear --labels", 0, exact...)
	u.save("zeros.nrrd", g, func(p []float64) float64 { return 0 * label(p) }, "spline_lattice:=bcc")
	u.wantRows("spline sample zeros.nrrd p.csv -s linear", 0, missing...)
}
