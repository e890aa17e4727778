package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"rules_spline/tests/catalog"
)

// projectOutput is x + 2y + 3z at the point in testdata/project/main.c.
const projectOutput = "21.375\n"

func (u *user) copyProject() {
	for _, name := range []string{"CMakeLists.txt", "main.c"} {
		content, err := os.ReadFile(filepath.Join("testdata/project", name))
		if err != nil {
			u.Fatal(err)
		}
		u.write(name, content)
	}
}

func TestBuildSystemsFindTheLibrary(t *testing.T) {
	u := newUser(t)
	u.copyProject()
	u.run("spline build bcc_linear -o new/folder && mv new/folder 'my splines' && cp -r 'my splines' plain")
	u.run(`cmake -S . -B build "-DCMAKE_PREFIX_PATH=$PWD/my splines" && cmake --build build`)
	u.run("cc main.c -o with_pkg_config $(PKG_CONFIG_PATH=$PWD/plain pkg-config --cflags --libs bcc_linear)")
	for _, program := range []string{"build/with_static", "build/with_shared", "./with_pkg_config"} {
		if got := u.run(program); got != projectOutput {
			t.Errorf("%s printed %q", program, got)
		}
	}
	for name, want := range map[string]string{"ptx": "tex.3d", "cuh": "__device__", "glsl": "sampler3D", "json": `"sites": 4`} {
		if !strings.Contains(string(u.read("plain/bcc_linear."+name)), want) {
			t.Errorf("bcc_linear.%s lacks %s", name, want)
		}
	}
}

func TestCrossCompiling(t *testing.T) {
	u := newUser(t)
	u.copyProject()
	target, machine := "aarch64", "aarch64"
	if runtime.GOARCH == "arm64" {
		target, machine = "x86", "x86_64"
	}
	u.run("mkdir out && echo mine > out/notes && spline build bcc_linear -o out --target " + target)
	u.run(machine + "-linux-gnu-gcc -static main.c $(PKG_CONFIG_PATH=$PWD/out/" + target + " pkg-config --static --cflags --libs bcc_linear)")
	if got := u.run("qemu-" + machine + " a.out && cat out/notes"); got != projectOutput+"mine\n" {
		t.Errorf("got %q", got)
	}
}

func TestListAndInfo(t *testing.T) {
	u := newUser(t)
	u.env = []string{"PATH=" + binaryFolder, "SPLINE_CACHE=" + t.TempDir()}
	cold := u.run("spline list")
	if strings.Contains(cold, "?") || isBuiltByBazel && !strings.Contains(u.run("spline cache"), " 0 entries") {
		t.Errorf("the first list has gaps, or waited for an analysis:\n%s", cold)
	}
	if recorded, derived := u.run("spline list --lattice cc2"), u.run("spline list --lattice cc2 --analyze"); recorded != derived {
		t.Errorf("the build recorded\n%s\nbut the analysis gives\n%s", recorded, derived)
	}
	for _, name := range catalog.All {
		if !strings.Contains(cold, "\n"+name+" ") {
			t.Errorf("the list lacks %s", name)
		}
	}
	var info struct {
		Sites, Order, Smoothness int
		Fetches                  int `json:"linear_fetches"`
		Interpolates             bool
		Operations               struct{ Value, Gradient int }
	}
	if err := json.Unmarshal([]byte(u.run("spline info cc2_zp --json")), &info); err != nil {
		t.Fatal(err)
	}
	if info.Sites != 7 || info.Order != 3 || info.Smoothness != 1 || info.Fetches != 4 || info.Interpolates ||
		info.Operations.Value < 7 || info.Operations.Gradient <= info.Operations.Value {
		t.Errorf("got %+v", info)
	}
	for pattern, text := range map[string]string{
		`cc2_zp .* 7 +2 +3 +C1 +4 +\d+/\d+ +no\n`:    cold,
		`cc2_voronoi2 .* 9 +4 +3 +C1 +4 +\S+ +yes\n`: u.run("spline list --lattice cc2 --analyze"),
		`qc_bilinear .* 8 +2 +2 +C0 +2 +\S+ +no\n`:   u.run("spline list --lattice qc --wait 1000"),
		`Fetches +7 nearest, or 4 linear`:            u.run("spline info cc2_zp"),
	} {
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("%s is not in\n%s", pattern, text)
		}
	}
	u.run("spline info cc2_zp --html a.html && spline info cc2_zp --html -o b.html && spline info cc2_zp --html > c.html")
	if page := string(u.read("a.html")); strings.Count(page, "<img ") != 6 || page != string(u.read("b.html")) || page != string(u.read("c.html")) {
		t.Errorf("the page has %d pictures, or depends on how it is asked for", strings.Count(page, "<img "))
	}
}

func TestEveryCommandHasExamples(t *testing.T) {
	u := newUser(t)
	for _, name := range []string{"list", "info", "build", "sample", "resample", "render", "view", "cache"} {
		if help := u.run("spline " + name + " --help"); !strings.Contains(help, "Examples:\n  spline "+name) {
			t.Errorf("%s has no example:\n%s", name, help)
		}
	}
}

func TestRefusals(t *testing.T) {
	u := newUser(t)
	u.declare()
	u.save("a.nrrd", plain(4, 4, 4), ramp)
	u.save("plane.nrrd", plain(4, 4), ramp)
	u.run("echo 1,1,1 > p.csv; echo 1,1 > q.csv; head -c 300 a.nrrd > cut.nrrd; ln -s a.nrrd link.nrrd; cp a.nrrd a.png")
	const resample, render = "spline resample a.nrrd -s cc_voronoi3 ", "spline render a.nrrd -s cc_voronoi3 "
	for line, cause := range map[string]string{
		"spline info bcc_quintik":                                          "Did you mean bcc_quintic",
		"spline info BUILD.bazel:other":                                    "it has hat, skew",
		"spline info BUILD.bazel:flat":                                     "span",
		"spline info .:hat --html BUILD.bazel":                             "would replace the input",
		"spline build .:tent -o . --target glsl":                           "would replace the input",
		"spline build .:hat -o p.csv":                                      "not a folder",
		"spline build .:hat -o out --target metal":                         "the choices are",
		"spline sample a.nrrd -s cc_voronoi3":                              "POINTS.csv is missing",
		"spline sample a.nrrd q.csv -s cc_voronoi3":                        "q.csv",
		"spline sample cut.nrrd p.csv -s cc_voronoi3":                      "cut.nrrd",
		"spline sample a.nrrd p.csv -s cc2_zp":                             "for 2 dimensions, but a.nrrd has 3",
		"spline sample a.nrrd p.csv -s cc_voronoi3 -o p.csv":               "would replace the input",
		"spline sample plane.nrrd q.csv -s cc2_zp --prefilter interpolate": "cannot interpolate",
		resample + "-o link.nrrd":                                          "would replace the input",
		resample + "-o b.nii --lattice bcc":                                "only NRRD",
		resample + "-o b.nrrd --lattice qc":                                "2 axes",
		resample + "-o b.nrrd --lattice hcp":                               "bcc, fcc",
		resample + "-o b.nrrd --scale 0":                                   "above 0",
		resample + "-o b.nrrd --scale 1e300":                               "limit",
		resample + "-o b.nrrd --scale 1000":                                "too large",
		resample + "-o missing/b.nrrd":                                     "does not exist",
		render + "-o b.jpg":                                                ".png",
		render + "-o b.png --size 100000x1":                                "8192",
		render + "-o b.png --iso nan":                                      "finite",
		render + "-o b.png --mode volume --iso 1":                          "--transfer",
		"spline render a.png -s auto -o a.png":                             "would replace the input",
		"spline view -o b.html -s cc2_zp":                                  "needs 3",
		"spline view a.nrrd -o a.nrrd -s cc_zp":                            "would replace the input",
		"SPLINE_CACHE=p.csv/x spline info cc2_zp":                          "SPLINE_CACHE",
		"PATH=" + binaryFolder + " " + render + "-o b.png":                 "install the package llvm",
		"PATH=" + binaryFolder + " spline build d4_box8 -o out":            "install the package llvm",
	} {
		u.refused(line, cause)
	}
}
