package figures

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"rules_spline/internal/spec/buildfile"
	"rules_spline/tests/catalog"
)

var update = flag.Bool("update", false, "write figures.txt")

func built(t *testing.T, name string) (f Figures) {
	read := func(file string) []byte {
		content, err := os.ReadFile(catalog.Path(t, file))
		if err != nil {
			t.Fatal(err)
		}
		return content
	}
	var summary struct {
		Fetches      int `json:"linear_fetches"`
		Interpolates bool
	}
	if err := json.Unmarshal(read(name+".json"), &summary); err != nil {
		t.Fatal(err)
	}
	f.Fetches, f.Interpolates = summary.Fetches, summary.Interpolates
	if _, err := fmt.Sscanf(string(read(name+".h")), "/* Operations for one point: %d for the value, %d with", &f.Value, &f.Gradient); err != nil {
		t.Fatalf("%s.h does not start with its counts: %v", name, err)
	}
	return f
}

func TestTheRecordIsThatOfTheBuiltCatalog(t *testing.T) {
	splines, err := buildfile.Catalog()
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]Figures{}
	var text strings.Builder
	for _, s := range splines {
		f := built(t, s.Name)
		want[s.Name] = f
		fmt.Fprintf(&text, lineFormat, s.Name, f.Fetches, f.Value, f.Gradient, f.Interpolates)
	}
	if *update {
		root := cmp.Or(os.Getenv("BUILD_WORKSPACE_DIRECTORY"), "../../..")
		if err := os.WriteFile(filepath.Join(root, "internal/spec/figures/figures.txt"), []byte(text.String()), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	got, err := Recorded()
	if difference := gocmp.Diff(want, got); err != nil || difference != "" {
		t.Errorf("%v (-built +recorded)\n%s\nRun ./bazelw run //internal/spec/figures:figures_test -- -update", err, difference)
	}
}
