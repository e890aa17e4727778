package compat

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"rules_spline/tests/catalog"
)

const (
	// slowest takes as long to compile as all the other cases together.
	slowest  = "auto_cc4_double.csv"
	rawNoise = "noise.raw --shape 4,3,3 --type int16 --big-endian --skip 3 --spacing 0.5,1,2"
	rawBlobs = "blobs.raw --shape 8x8x8 --type int16 --big-endian --skip 3 --spacing 1,1.5,0.75"
	// releasedRows keeps some splines that the release had, without the columns that count work.
	releasedRows = ` | grep -E '^(NAME|qc_bilinear|cc2_zp|bcc_quintic) ' | sed -E 's/ +\S+ +\S+ +(\S+)$/ \1/'`
)

// A command is a line for the shell. Its result is the file $OUT if it writes that, and otherwise what it prints.
var commands = []struct{ result, line string }{
	// With an empty cache, the release did not know the last column.
	{"list.txt", `SPLINE_CACHE=$PWD/cold spline list --wait 0` + releasedRows + ` | sed -E 's/(yes|no)$/?/'`},
	{"list_analyze.txt", `spline list --lattice qc --analyze` + releasedRows + `; SPLINE_CACHE=own spline list -a --wait 0 --lattice '[[1,1],[0,2]]'` + releasedRows},
	{"info.txt", `spline info cc2_zp | grep -Ev '^(Operations|Fitted|Error|Best moms)'`},
	{"info.json", `spline info cc2_zp --json --output $OUT`},
	{"info_own.json", `spline info .:tuned_predication --json -o $OUT`},
	{"info_html.txt", `spline info cc2_zp --html a.html && spline info cc2_zp --html | cmp - a.html && grep -o '<title>cc2_zp</title>' a.html`},
	{"build.txt", `spline build cc2_zp -o all && for f in cc2_zp.h libcc2_zp.a libcc2_zp.so cc2_zp.pc cc2_zpConfig.cmake cc2_zp.json cc2_zp.ptx cc2_zp.cuh cc2_zp.glsl; do ls all/$f; done`},
	{"build_target.txt", `spline build cc2_zp --output some --target glsl,cuda -t ptx && LC_ALL=C ls some`},
	{"program.txt", `spline build bcc_linear -o lib -t cpu && cc testdata/program.c $(PKG_CONFIG_PATH=$PWD/lib pkg-config --cflags --libs bcc_linear) && ./a.out`},
	{"cache.txt", `export SPLINE_CACHE=own; spline info cc2_zp >/dev/null; spline cache | grep -c ' [1-9][0-9]* entries'; spline cache --clear; spline cache`},
	{"quiet.txt", `for flag in "" -q --quiet; do spline $flag info cc2_zp -o a.txt 2>&1 | wc -l; done`},
	{"exit_codes.txt", `spline info nothing; echo $?; spline info --nothing; echo $?`},

	{"auto_cc1_double.csv", `spline sample cc1.nrrd 1.csv -g -s auto`},
	{"auto_cc2_double.csv", `spline sample cc2.nrrd 2.csv -g -s auto`},
	{"auto_cc_double.csv", `spline sample cc.nrrd 3.csv -g -s auto`},
	{slowest, `spline sample cc4.nrrd 4.csv -g -s auto`},
	{"auto_qc.csv", `spline sample qc.nrrd 2.csv --index -g -s auto`},
	{"auto_bcc.csv", `spline sample bcc.nrrd 3.csv --index -g -s auto`},
	{"auto_fcc.csv", `spline sample fcc.nrrd 3.csv --index -g -s auto`},
	{"auto_d4.csv", `spline sample d4.nrrd 4.csv --index -s auto`},
	{"auto_d4dual.csv", `spline sample d4dual.nrrd 4.csv --index -s auto`},
	{"auto_skew.csv", `spline sample skew.nrrd 2.csv --index -g -s auto`},

	{"pieces_double.csv", `spline sample cc1.nrrd 1.csv -g -s BUILD.bazel:omoms`},
	{"exported_double.csv", `spline sample cc2.nrrd 2.csv -g -s .:exported`},
	{"tuned.csv", `spline sample cc2.nrrd 2.csv -g --precision single -s .:tuned_rows &&
		spline sample cc2.nrrd 2.csv -g --precision single -s .:tuned_table &&
		spline sample qc.nrrd 2.csv -g --precision single -s .:tuned_predication`},

	{"sample_world_double.csv", `spline sample placed.nrrd 3.csv --spline cc_voronoi3 --gradient --output $OUT`},
	{"sample_index_double.csv", `spline sample placed.nrrd - -s cc_voronoi3 -g --index -o $OUT <3.csv`},
	{"sample_rules_double.csv", `for rule in zero clamp mirror periodic; do for filter in none quasi interpolate; do
		spline sample cc.nrrd 3.csv -s cc_voronoi3 --boundary $rule --prefilter $filter || exit; done; done`},
	{"sample_digits.txt", `for kind in single double; do spline sample cc.nrrd 3.csv -s auto --precision $kind | awk 'NR == 2 {print (length($0) > 13)}'; done`},
	{"sample_raw_double.csv", `spline sample ` + rawNoise + ` 3.csv -s auto`},
	{"sample_series_double.csv", `spline sample series.nrrd 3.csv -s auto --frame 1 --fill 3`},

	{"bcc.nrrd", `spline resample placed.nrrd --output $OUT --spline cc_voronoi3 --lattice bcc --scale 1.5`},
	{"geometry.npy", `spline resample placed.nrrd -o $OUT -s auto --size 5,4,2`},
	{"isotropic.nii", `spline resample placed.nrrd -o $OUT -s auto --isotropic`},
	{"cells.nii.gz", `spline resample cc.nrrd -o $OUT -s auto --scale 1.5 --align cells --boundary periodic --prefilter quasi`},
	{"raw_int8.nrrd", `spline resample ` + rawNoise + ` -o $OUT -s auto --size 4x3x3 --align sites --prefilter none --output-type int8`},
	{"series_double.nrrd", `spline resample series.nrrd -o $OUT -s auto --frame 1 --fill 3 --scale 1.25 --precision double`},
	{"type_double.npy", `spline resample cc2.nrrd -o $OUT -s auto --type float64 --precision double --scale 1.5`},

	// The files that the release wrote above.
	{"stored_bcc.csv", `spline sample testdata/released/bcc.nrrd 3.csv -g -s bcc_quintic`},
	{"stored_npy_double.csv", `spline sample testdata/released/geometry.npy 3.csv -g -s auto`},
	{"stored_nifti_double.csv", `spline sample testdata/released/isotropic.nii 3.csv -g -s auto && spline sample testdata/released/cells.nii.gz 3.csv -s auto`},

	{"iso.png", `spline render blobs.nrrd --output $OUT --spline cc_voronoi3 --size 32x24 --mode iso --iso 0.4`},
	{"camera.png", `spline render blobs.nrrd -o $OUT -s auto --size 32 --iso 0.4 --azimuth 110 --elevation -20 --zoom 1.4 --fov 70 --background teal --antialias 1`},
	{"volume.png", `spline render blobs.nrrd -o $OUT -s auto --size 24 --mode volume --transfer 0.1:tan:0,0.4:red:0.05,1:#ffffff:0.8 --background transparent`},
	{"raw.png", `spline render ` + rawBlobs + ` -o $OUT -s auto --size 32 --iso 150 --boundary zero --prefilter none --precision double`},
	{"series.png", `spline render blobs_series.nrrd -o $OUT -s auto --size 32 --iso 0.4 --frame 1 --fill 2`},

	{"view.html", `spline view cc.nrrd --output $OUT --spline cc_voronoi3 --spline bcc_linear --iso 0.25 --scale 1.25 --prefilter quasi`},
	{"view_raw.html", `spline view ` + rawNoise + ` -o $OUT -s cc_voronoi3 --iso 1`},
	{"view_series.html", `spline view series.nrrd -o $OUT -s cc_voronoi3 --iso 0 --frame 1 --fill 3`},
}

func TestCommandsGiveWhatTheReleaseGave(t *testing.T) {
	binary := *program
	if binary == "" {
		binary = catalog.File(t, "tools/spline/spline_/spline")
	}
	cache := cmp.Or(os.Getenv("SPLINE_CACHE"), t.TempDir())
	for _, c := range commands {
		t.Run(c.result, func(t *testing.T) {
			if c.result == slowest && !*slow {
				t.Skip("this runs with -slow; the tests of package traits pin the same choice")
			}
			folder := t.TempDir()
			writeInputs(t, folder)
			out := filepath.Join(folder, "out_"+c.result)
			command := exec.Command("/bin/sh", "-c", c.line)
			command.Dir = folder
			command.Env = []string{"PATH=" + filepath.Dir(binary) + ":" + os.Getenv("PATH"), "SPLINE_CACHE=" + cache, "OUT=" + out}
			result := run(t, command)
			if strings.Contains(c.line, "$OUT") {
				result = read(t, out)
			}
			wantReleased(t, c.result, result)
		})
	}
}

// testdata/flags.txt lists each command with the flags in the release's help.
func TestEveryReleasedFlagIsUsed(t *testing.T) {
	for row := range strings.Lines(string(read(t, "testdata/flags.txt"))) {
		words := strings.Fields(row)
		var lines string
		for _, c := range commands {
			if strings.Contains(c.line, "spline "+words[0]) {
				lines += c.line + "\n"
			}
		}
		for _, flag := range words[1:] {
			if !regexp.MustCompile(" " + flag + `[\s;]`).MatchString(lines) {
				t.Errorf("no case gives %s to %s", flag, words[0])
			}
		}
	}
}
