package main

import (
	"image"
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"rules_spline/internal/gpu/launch"
	"rules_spline/internal/gpu/rendercheck"
)

func TestEachPanelIsDrawn(t *testing.T) {
	const side = 41
	path := filepath.Join(t.TempDir(), "figure.png")
	if err := run(path, best, rendercheck.View{Pixels: side, SamplesPerSpacing: 2, Density: 4, HalfFrame: 1.4}); err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	figure, err := png.Decode(file)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := figure.Bounds().Size(), image.Pt(4*side, 2*(side+captionHeight)); got != want {
		t.Fatalf("the figure is %v, want %v", got, want)
	}
	// The camera looks at the warm crest in the middle of the rings.
	for column := range 4 {
		if red, _, blue, _ := figure.At(column*side+side/2, side/2-2).RGBA(); red < blue+0x2000 {
			t.Errorf("the middle of panel %d has red %#x and blue %#x", column, red, blue)
		}
	}
}

// The figure in docs/gpu-tests.md shows that at one number of sites, BCC and FCC lose less of the signal than CC.
func TestTheBetterLatticesHaveTheSmallerErrors(t *testing.T) {
	device, err := launch.Device()
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	var errors []float64
	for _, name := range best.names {
		scene, picture, err := march(device, name, true, rendercheck.View{Pixels: 48, SamplesPerSpacing: 4, Density: 4, HalfFrame: 1.4})
		if err != nil {
			t.Fatal(err)
		}
		errors = append(errors, picture.RMS(scene.Truth()))
	}
	if !(errors[0] < 0.045 && errors[1] < 0.9*errors[0] && errors[2] < 0.9*errors[0]) {
		t.Errorf("the errors of %v are %v", best.names, errors)
	}
}
