package refusals

import (
	"strings"
	"testing"
)

func TestALimitNamesTheSplineOnce(t *testing.T) {
	s := newShell(t)
	write(t, s.folder, "BUILD", `spline(name = "giant", lattice = "bcc", voronoi = 40)`)
	for _, line := range []string{"spline info .:giant", "spline build .:giant -o out", "spline view -o a.html -s .:giant"} {
		if message := s.refused("is 40, past its limit of 15; use a lower power", line); strings.Count(message, "giant") != 1 {
			t.Errorf("%s: %s", line, message)
		}
	}
}

func TestErrorsNameTheFlagThatMendsThem(t *testing.T) {
	s := newShell(t)
	const start = "NRRD0004\ntype: float\nencoding: text\n"
	write(t, s.folder, "line.nrrd", start+"dimension: 1\nsizes: 3\nspacings: 2\n\n1 nan 3")
	write(t, s.folder, "series.nrrd", start+"dimension: 2\nsizes: 2 2\nkinds: domain time\n\n1 2 3 4")
	write(t, s.folder, "plane.nrrd", start+"dimension: 2\nsizes: 2 2\n\n1 2 3 4")
	write(t, s.folder, "skew.nrrd", start+"dimension: 3\nsizes: 1 1 3\nkinds: domain domain list\nspline_lattice:=[[1,1],[0,3]]\n\n1 2 3")
	write(t, s.folder, "a.raw", "abcdef")
	for arguments, cause := range map[string]string{
		"a.raw":                                        "for raw samples give --shape and --type",
		"a.raw --shape 6":                              "give --type, one of",
		"a.raw --type uint8":                           "also needs --shape",
		"a.raw --shape 6 --type uint8 --skip -2":       "--skip must be",
		"line.nrrd --shape 3 --type uint8":             "so --shape does not apply",
		"line.nrrd --spacing 3":                        "so --spacing does not apply",
		"line.nrrd --frame 1":                          "leave out --frame",
		"series.nrrd --frame 2":                        "pick one with --frame 0 to 1",
		"skew.nrrd --boundary mirror":                  "use --boundary clamp",
		"plane.nrrd -s cc2_zp --prefilter interpolate": "use --prefilter quasi",
	} {
		s.refused(cause, "spline resample -o out.nrrd -s auto "+arguments)
	}
}
