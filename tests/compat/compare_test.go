package compat

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rules_spline/internal/data/volume"
)

// Results may differ from the release's by rounding, which is that of float32
// unless the result's name says "double". The samples are of the order of 1.
const singleRounding, doubleRounding = 2e-5, 1e-11

// wantReleased compares a result with the release's of that name, in the way that suits its extension.
func wantReleased(t *testing.T, name string, got []byte) {
	t.Helper()
	path := filepath.Join("testdata/released", name)
	if filepath.Ext(name) == ".html" {
		path, got = path+".json", sceneOf(t, got)
	}
	if *record {
		must(t, os.WriteFile(path, got, 0o644))
		return
	}
	rounding := singleRounding
	if strings.Contains(name, "double") {
		rounding = doubleRounding
	}
	var wanted, found any
	switch want := read(t, path); filepath.Ext(path) {
	case ".png":
		wantPicture(t, want, got)
		return
	case ".txt", ".csv":
		wanted, found = wordsOf(want), wordsOf(got)
	case ".json":
		must(t, json.Unmarshal(want, &wanted))
		must(t, json.Unmarshal(got, &found))
		found = releasedKeys(wanted, found)
	default:
		wanted, found = corrected(name, volumeOf(t, want)), volumeOf(t, got)
	}
	if diff := cmp.Diff(wanted, found, cmpopts.EquateApprox(rounding, rounding), cmpopts.EquateNaNs()); diff != "" {
		t.Errorf("%s (-release +today):\n%s", name, diff)
	}
}

var word = regexp.MustCompile(`[^ ,\n]+|[,\n]`)

// wordsOf splits text into numbers, other words, commas and line ends.
func wordsOf(text []byte) (words []any) {
	for _, w := range word.FindAllString(string(text), -1) {
		if number, err := strconv.ParseFloat(w, 64); err == nil {
			words = append(words, number)
		} else {
			words = append(words, w)
		}
	}
	return words
}

// improvable keys count work that a better search or emitter may save. They only have to stay numbers.
var improvable = []string{"cache_misses", "value", "gradient", "linear"}

// releasedKeys returns got without the keys that have been added since want was written.
func releasedKeys(want, got any) any {
	wanted, _ := want.(map[string]any)
	found, isObject := got.(map[string]any)
	if !isObject {
		return got
	}
	kept := map[string]any{}
	for key := range wanted {
		kept[key] = releasedKeys(wanted[key], found[key])
		if _, isNumber := found[key].(float64); isNumber && slices.Contains(improvable, key) {
			kept[key] = wanted[key]
		}
	}
	return kept
}

// corrected mends a result that the release had wrong. It wrote a NRRD that
// names no space as if that were RAS, so ITK saw the output turned by 180°.
func corrected(name string, released map[string]any) map[string]any {
	if name == "cells.nii.gz" {
		for _, vector := range append(released["axes"].([][]float64), released["origin"].([]float64)) {
			vector[0], vector[1] = -vector[0], -vector[1]
		}
	}
	return released
}

// volumeOf gives a file's format, lattice, type, geometry and samples.
func volumeOf(t *testing.T, content []byte) map[string]any {
	path := filepath.Join(t.TempDir(), "volume")
	must(t, os.WriteFile(path, content, 0o644))
	v, err := volume.Read(path, volume.ReadOptions{})
	must(t, err)
	samples := make([]float64, v.Len())
	for i := range samples {
		samples[i] = v.At(i)
	}
	return map[string]any{
		"magic": content[:2], "cosets": v.Layout.Cosets, "shape": v.Shape, "type": v.Type, "samples": samples,
		"origin": v.World.Origin, "axes": v.World.Axes, "space": v.World.Space, "units": v.World.Units,
	}
}

// wantPicture allows a few pixels to differ, since rounding decides whether a grazing ray hits.
func wantPicture(t *testing.T, want, got []byte) {
	const visibleStep, strayPixels = 3 << 8, 2
	wanted, err := png.Decode(bytes.NewReader(want))
	must(t, err)
	found, err := png.Decode(bytes.NewReader(got))
	must(t, err)
	if wanted.Bounds() != found.Bounds() {
		t.Fatalf("the picture is %v, and the release's is %v", found.Bounds(), wanted.Bounds())
	}
	apart := func(a, b uint32) bool { return max(a, b)-min(a, b) > visibleStep }
	different := 0
	for y := range wanted.Bounds().Dy() {
		for x := range wanted.Bounds().Dx() {
			r, g, b, a := wanted.At(x, y).RGBA()
			if R, G, B, A := found.At(x, y).RGBA(); apart(r, R) || apart(g, G) || apart(b, B) || apart(a, A) {
				different++
			}
		}
	}
	if different > strayPixels {
		t.Errorf("%d pixels differ from the release's", different)
	}
}

var sceneElement = regexp.MustCompile(`(?s)<script id="scene"[^>]*>(.*?)</script>`)

// sceneOf takes from the viewer's page the data that the flags decide, as JSON.
func sceneOf(t *testing.T, page []byte) []byte {
	element := sceneElement.FindSubmatch(page)
	if element == nil {
		t.Fatal("the page has no scene")
	}
	var scene struct {
		Isovalue float64
		Panels   []struct {
			Name         string
			Shape        []int
			ToLattice    []float64
			Texels       []byte `json:",omitempty"`
			Coefficients []float32
		}
	}
	must(t, json.Unmarshal(element[1], &scene))
	for i := range scene.Panels {
		panel := &scene.Panels[i]
		for texel := range slices.Chunk(panel.Texels, 4) {
			panel.Coefficients = append(panel.Coefficients, math.Float32frombits(binary.LittleEndian.Uint32(texel)))
		}
		panel.Texels = nil
	}
	text, err := json.Marshal(scene)
	must(t, err)
	return text
}
