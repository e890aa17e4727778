// Package refusals gives the tools input that they must turn down, and awkward input that they must not.
package refusals

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"rules_spline/tests/catalog"
)

const label = "//my/package:mistake"

// patience stops an analyzer that has set about the work. The time that a
// refusal takes is logged, since it depends on the machine.
const patience = 2 * time.Minute

type refusal struct {
	name, declaration, pieces string
	// cause is a regular expression for the message.
	cause string
}

func pieces(dimension int, list ...string) string {
	return fmt.Sprintf(`{"version": 1, "dimension": %d, "pieces": [%s]}`, dimension, strings.Join(list, ","))
}

func repeated(vectors string, count int) string {
	return strings.TrimSuffix(strings.Repeat(vectors+",", count), ",")
}

const (
	line     = `{"lattice": "cc1"}`
	square   = `{"lattice": "cc2"}`
	unitStep = `{"box": [[0, 1]], "polynomial": "1"}`
	hat      = `{"version": 1, "dimension": 1, "pieces": [{"box": [[-1, 0]], "polynomial": "1 + x"}, {"box": [[0, 1]], "polynomial": "1 - x"}]}`
	axes     = `[1,0,0],[0,1,0],[0,0,1]`
)

var refusals = []refusal{
	{"singular lattice", `{"lattice": [[1,2],[2,4]], "voronoi": 1}`, "", "singular"},
	{"too few generators", `{"lattice": [[1,0,0],[0,1,0]], "voronoi": 1}`, "", "singular"},
	{"ragged generators", `{"lattice": [[1,0],[1]], "voronoi": 1}`, "", "dimension|entries|length"},
	{"empty lattice", `{"lattice": [], "voronoi": 1}`, "", "lattice"},
	{"no lattice", `{"voronoi": 1}`, "", "no lattice"},
	{"unknown lattice", `{"lattice": "hcp", "voronoi": 1}`, "", `"hcp".*cc1, cc2, cc, cc4, qc, bcc, fcc, d4, d4dual`},
	{"unknown cell", `{"lattice": "cc", "voronoi": 1, "voronoi_lattice": "hcp"}`, "", `voronoi_lattice.*"hcp".*bcc, fcc`},
	{"cell of another dimension", `{"lattice": "cc", "voronoi": 1, "voronoi_lattice": "qc"}`, "", "dimension"},

	{"directions in a plane", `{"lattice": "cc", "directions": [[1,0,0],[0,1,0],[1,1,0]]}`, "", "span"},
	{"no directions", `{"lattice": "cc", "directions": []}`, "", "span|directions"},
	{"directions of another dimension", `{"lattice": "cc", "directions": [[1,0],[0,1]]}`, "", "dimension"},
	{"zero direction", `{"lattice": "cc2", "directions": [[1,0],[0,1],[0,0]]}`, "", "zero"},
	{"fractional direction", `{"lattice": "cc1", "directions": [[0.5]]}`, "", "integer"},

	{"narrow box spline", `{"lattice": "bcc", "directions": [` + repeated(axes, 2) + `]}`, "", "partition of unity"},
	{"wide box spline", `{"lattice": [[2]], "directions": [[3],[3],[3],[3]]}`, "", "partition of unity"},
	{"foreign cell", `{"lattice": "bcc", "voronoi": 1, "voronoi_lattice": "fcc"}`, "", "partition of unity"},
	{"pieces that sum to two", line, pieces(1, `{"box": [[0, 2]], "polynomial": "1"}`), "partition of unity"},
	{"pieces with a gap", line, pieces(1, `{"box": [[0, 0.999]], "polynomial": "1"}`), "partition of unity"},

	{"directions and voronoi", `{"lattice": "cc1", "directions": [[1]], "voronoi": 1}`, "", "conflict.*directions.*voronoi"},
	{"voronoi and pieces", `{"lattice": "cc1", "voronoi": 0}`, pieces(1, unitStep), "conflict.*voronoi.*pieces"},
	{"cell without voronoi", `{"lattice": "cc1", "directions": [[1]], "voronoi_lattice": "cc1"}`, "", "conflict.*voronoi_lattice"},
	{"no basis", line, "", "directions, voronoi"},
	{"negative voronoi", `{"lattice": "cc", "voronoi": -1}`, "", "voronoi"},

	{"moms on a hat", `{"lattice": "cc", "voronoi": 1, "moms": "1/42"}`, "", "not smooth enough for moms.*gradient jumps"},
	{"moms on a step", `{"lattice": "bcc", "voronoi": 0, "moms": "1/42"}`, "", "not smooth enough for moms.*value jumps"},
	{"moms on one rough axis", `{"lattice": "cc2", "directions": [[1,0],[1,0],[1,0],[1,0],[0,1],[0,1]], "moms": "1/42"}`, "", "not smooth enough"},
	{"moms on pieces that jump", `{"lattice": "cc1", "moms": "1/42"}`, pieces(1, unitStep), `not smooth enough.*value jumps.*point \[[01]\]`},
	{"moms on pieces with a corner", `{"lattice": "cc1", "moms": "1/42"}`, hat, "not smooth enough.*gradient jumps"},
	{"moms that is no number", `{"lattice": "cc1", "voronoi": 3, "moms": "1/0"}`, "", `moms: "1/0" is not a rational`},
	{"huge moms", `{"lattice": "bcc", "voronoi": 2, "moms": "-1e400"}`, "", "moms is -1e400.*at most 3, the squared distance"},
	{"empty moms", `{"lattice": "cc1", "voronoi": 3, "moms": ""}`, "", `moms: "" is not a rational`},
	{"moms outside a string", `{"lattice": "cc1", "voronoi": 3, "moms": 0.02}`, "", "moms must be a number in a string"},
	{"indefinite metric", `{"lattice": "cc2", "voronoi": 1, "metric": [[1,2],[2,1]]}`, "", "not positive definite.*determinant -3"},
	{"singular metric", `{"lattice": "cc2", "directions": [[1,0],[0,1]], "metric": [[1,1],[1,1]]}`, "", "not positive definite"},
	{"negative metric", `{"lattice": "cc2", "voronoi": 1, "metric": [[-2,1],[1,-2]]}`, "", "not positive definite"},
	{"lopsided metric", `{"lattice": "cc2", "voronoi": 1, "metric": [[2,1],[0,2]]}`, "", "metric is not symmetric"},
	{"metric of another dimension", `{"lattice": "cc", "voronoi": 1, "metric": [[2,1],[1,2]]}`, "", "metric.*dimension 3"},
	{"ragged metric", `{"lattice": "cc2", "voronoi": 1, "metric": [[2,1],[1]]}`, "", "metric.*dimension"},

	{"sublattice off the lattice", `{"lattice": "qc", "voronoi": 1, "sublattice": [[1,0],[0,2]]}`, "", "sublattice"},
	{"singular sublattice", `{"lattice": "qc", "voronoi": 1, "sublattice": [[1,1],[2,2]]}`, "", "sublattice.*singular"},
	{"sublattice of another dimension", `{"lattice": "qc", "voronoi": 1, "sublattice": [[2]]}`, "", "sublattice.*dimension"},

	{"truncated piece file", line, pieces(1, unitStep)[:40], "piece file"},
	{"piece file of a later version", line, strings.Replace(pieces(1, unitStep), "1", "2", 1), "version"},
	{"pieces of another dimension", square, pieces(1, unitStep), "dimension"},
	{"division by zero", line, pieces(1, `{"box": [[0, "1/0"]], "polynomial": "1"}`), `pieces\[0\]`},
	{"flat piece", square, pieces(2, `{"vertices": [[0,0],[1,1],[2,2]], "polynomial": "1"}`), `pieces\[0\].*(volume|flat)`},
	{"repeated piece", line, pieces(1, repeated(`{"box": [[0, 1]], "polynomial": "1/2"}`, 2)), "overlap"},
	{"crossing pieces", square, pieces(2, `{"box": [[0,3],[1,2]], "polynomial": "1/6"}`, `{"box": [[1,2],[0,3]], "polynomial": "1/6"}`), "overlap"},

	{"five dimensions", `{"lattice": [[1,0,0,0,0],[0,1,0,0,0],[0,0,1,0,0],[0,0,0,1,0],[0,0,0,0,1]], "voronoi": 1}`, "", "dimension.*limit of 4"},
	{"voronoi 40", `{"lattice": "bcc", "voronoi": 40}`, "", `Voronoi.*limit of \d+`},
	{"high voronoi", `{"lattice": "bcc", "voronoi": 7}`, "", `limit of \d+`},
	{"high voronoi of a skew lattice", `{"lattice": [[3,0,1],[1,2,0],[1,1,2]], "voronoi": 5}`, "", `limit of \d+`},
	{"entries in the hundreds", `{"lattice": "cc", "directions": [[300,1,0],[0,211,1],[1,0,457]]}`, "", `entries.*limit of \d+`},
	{"entries in the tens", `{"lattice": "cc", "directions": [[30,1,0],[0,21,1],[1,0,45],[7,9,11]]}`, "", `limit of \d+`},
	{"the least integer", `{"lattice": "cc1", "directions": [[-9223372036854775808]]}`, "", `limit of \d+`},
	{"many cosets", `{"lattice": [[61,0,0],[17,1,0],[29,0,1]], "voronoi": 1}`, "", `cosets.*limit of \d+`},
	{"high degree", `{"lattice": "cc1", "directions": [` + repeated("[1]", 50) + `]}`, "", `degree.*limit of \d+`},
	{"many directions", `{"lattice": "cc", "directions": [` + repeated(axes, 1000) + `]}`, "", `limit of \d+`},
	{"many knot planes", `{"lattice": "cc", "directions": [` + axes + `,[1,2,0],[0,1,2],[2,0,1],[1,-1,2],[2,1,-1],[-1,2,1]]}`, "", `limit of \d+`},
	{"many knot planes in four dimensions", `{"lattice": "cc4", "directions": [[1,0,0,0],[0,1,0,0],[0,0,1,0],[0,0,0,1],[1,2,0,1],[0,1,2,-1],[2,0,-1,1],[1,-1,1,2]]}`, "", `limit of \d+`},
	{"fine sublattice", `{"lattice": "cc", "voronoi": 1, "sublattice": [[60,0,0],[0,60,0],[0,0,60]]}`, "", `limit of \d+`},
	{"wide piece", square, pieces(2, `{"box": [[0,1000],[0,1000]], "polynomial": "1e-6"}`), `limit of \d+`},
	{"huge power", line, pieces(1, `{"box": [[0, 1]], "polynomial": "(1 + x)^100000"}`), `limit`},
}

var countAndRemedy = regexp.MustCompile(`is (about |at least )?\d+, past its limit of \d+; \w+ \w+`)

var trace = regexp.MustCompile(`panic|goroutine \d|\.go:\d`)

// analyze runs the stages in turn, as Bazel would, until one fails.
func analyze(t *testing.T, r refusal, tensor ...string) (message string, refused bool) {
	analyzer := catalog.File(t, "tools/analyzer/analyzer_/analyzer")
	dir := t.TempDir()
	inputs := []string{"--declaration", write(t, dir, "declaration.json", r.declaration)}
	if r.pieces != "" {
		inputs = append(inputs, "--piece-file", write(t, dir, "pieces.json", r.pieces))
	}
	for i, factor := range tensor {
		inputs = append(inputs, "--tensor-file", write(t, dir, fmt.Sprint("factor", i), factor))
	}
	limited, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var artifacts []string
	var spent time.Duration
	for _, stage := range []string{"pieces", "decompose", "symmetry", "cover", "order"} {
		outputs := t.TempDir()
		artifact := filepath.Join(outputs, stage)
		arguments := []string{stage, "--label", label, "--out", artifact}
		if stage == "order" {
			arguments = append(arguments, "--summary", filepath.Join(outputs, "summary.json"))
		}
		command := exec.CommandContext(limited, analyzer, append(arguments, inputs...)...)
		output, err := command.CombinedOutput()
		if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
			t.Fatal(err)
		}
		if limited.Err() != nil {
			t.Fatalf("%s was still at work after %v", stage, patience)
		}
		spent += command.ProcessState.UserTime() + command.ProcessState.SystemTime()
		if err != nil {
			t.Logf("%s refused after %v of processor time", stage, spent.Round(time.Millisecond))
			if left, _ := os.ReadDir(outputs); len(left) > 0 {
				t.Errorf("%s failed, but left %v", stage, left)
			}
			return string(output), true
		}
		artifacts = append(artifacts, artifact)
		inputs = artifacts
	}
	return "", false
}

func write(t *testing.T, dir, name, text string) string {
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRefusals(t *testing.T) {
	for _, r := range refusals {
		t.Run(r.name, func(t *testing.T) {
			message, refused := analyze(t, r)
			if !refused {
				t.Fatal("the declaration was accepted")
			}
			t.Log(strings.TrimSpace(message))
			if strings.Contains(message, "limit of") && !countAndRemedy.MatchString(message) {
				t.Error("a refusal by a limit must give the count and a remedy")
			}
			if strings.Count(message, label) != 1 || !regexp.MustCompile(r.cause).MatchString(message) || trace.MatchString(message) {
				t.Errorf("want a message that names %s once, matches %q and has no stack trace", label, r.cause)
			}
		})
	}
}

func TestTensorRefusals(t *testing.T) {
	for _, c := range []struct {
		declaration string
		factors     []string
		cause       string
	}{
		{`{"lattice": "bcc"}`, []string{hat}, "tensor needs a Cartesian lattice.*2 Cartesian cosets"},
		{`{"lattice": "cc"}`, []string{hat, hat}, "tensor lists 2 files.*dimension 3"},
		{`{"lattice": "cc2", "voronoi": 1}`, []string{hat}, "conflict.*voronoi and tensor"},
		{`{"lattice": "cc2", "moms": "1/42"}`, []string{hat}, "not smooth enough"},
		{`{"lattice": [[2,0],[0,2]]}`, []string{hat}, "partition of unity"},
		{square, []string{hat, hat[:40]}, `tensor\[1\]: malformed piece file`},
		{square, []string{pieces(2, `{"box": [[0,1],[0,1]], "polynomial": "1"}`)}, "tensor: .*must have dimension 1"},
		{square, []string{pieces(1, unitStep, unitStep)}, `tensor: pieces\[0\] and pieces\[1\] overlap`},
		{`{"lattice": "cc4"}`, []string{pieces(1, `{"box": [[0, 1]], "polynomial": "x^6"}`)}, "tensor product is too large.*degree is 24"},
	} {
		if message, _ := analyze(t, refusal{declaration: c.declaration}, c.factors...); !regexp.MustCompile(c.cause).MatchString(message) {
			t.Errorf("%s: got %q, want %q", c.declaration, message, c.cause)
		}
	}
}

func TestAHugePieceFileIsNotRead(t *testing.T) {
	dir := t.TempDir()
	huge := write(t, dir, "pieces.json", "")
	if err := os.Truncate(huge, 1<<36); err != nil { // It takes no room on the disk.
		t.Fatal(err)
	}
	output, err := exec.Command(catalog.File(t, "tools/analyzer/analyzer_/analyzer"), "pieces",
		"--declaration", write(t, dir, "declaration.json", line), "--piece-file", huge, "--out", filepath.Join(dir, "out")).CombinedOutput()
	if err == nil || !strings.Contains(string(output), "size in bytes is 68719476736") {
		t.Errorf("got %v\n%s", err, output)
	}
}

func TestTheirSoundNeighboursAreAccepted(t *testing.T) {
	for _, r := range []refusal{
		{declaration: line, pieces: pieces(1, unitStep)},
		{declaration: `{"lattice": "qc", "voronoi": 1, "sublattice": [[2,0],[0,2]]}`},
		{declaration: `{"lattice": [[2]], "directions": [[3],[3],[3],[2]]}`},
	} {
		if message, refused := analyze(t, r); refused {
			t.Errorf("%s: %s", r.declaration, message)
		}
	}
}
