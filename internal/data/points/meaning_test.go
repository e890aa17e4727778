package points

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"rules_spline/internal/data/volume"
)

func scan(space string) volume.World {
	w := volume.Identity(3).Regrid([]float64{5, 5, 5}, []float64{2, 2, 2})
	w.Space, w.From, w.Units = space, volume.NRRD, []string{"mm", "mm", "mm"}
	return w
}

func TestHeadersGiveDirectionsAndUnits(t *testing.T) {
	const markups = "# Markups fiducial file version = 5.6\n"
	const columns = "# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID\n"
	// Each is 10 mm to the left, 20 to the back and 30 up.
	for _, text := range []string{
		"l,p,s\n10,20,30",
		"S,A,R\n30,-20,-10",
		"label,r,a,s,defined\nF-1,-10,-20,30,1",
		"Inferior (cm);Right (cm);Posterior (cm)\n-3;-1;2",
		"x_lps,y_lps,z_lps\n10,20,30",
		"rasX,rasY,rasZ\n-10,-20,30",
		"X (LAS, mm),Y (LAS, mm),Z (LAS, mm)\n10,-20,30",
		"# Landmarks in LPS\n10 20 30",
		"Landmarks (RAS)\nx,y,z\nµm,µm,mm\n-10000,-20000,30",
		markups + "# CoordinateSystem = LPS\n" + columns + "1,10,20,30,0,0,0,1,1,1,0,F #1,a; 3,,2,0",
		markups + "# CoordinateSystem = 0\n" + columns + "vtkMRMLMarkupsFiducialNode_0,-10,-20,30,0,0,0,1,1,1,0,F-1,,",
		markups + "7,-10,-20,30,0,0,0,1",
		`{"markups": [{"coordinateSystem": "LPS", "coordinateUnits": "mm", "controlPoints": [{"position": [10, 20, 30]}]}]}`,
		`{"markups": [{}, {"coordinateSystem": "RAS", "coordinateUnits": ["cm", "UCUM", "centimeter"], "controlPoints": [{"position": [-1, -2, 3]}]}]}`,
	} {
		for space, want := range map[string][]float64{volume.LPS: {10, 20, 30}, "": {10, 20, 30}, volume.RAS: {-10, -20, 30}, volume.LAS: {10, -20, 30}} {
			if got, err := parse(text, Options{World: scan(space)}); !slices.Equal(got, want) {
				t.Errorf("%q in %q: got %v, %v; want %v", text, space, got, err, want)
			}
		}
		if _, err := parse(text, Options{World: scan(volume.LPS), Index: true}); !errors.Is(err, ErrWorld) {
			t.Errorf("%q as indices: got %v", text, err)
		}
		if _, err := parse(text, Options{World: volume.Identity(3)}); err == nil || !strings.Contains(err.Error(), "which way is left") {
			t.Errorf("%q in an array: got %v", text, err)
		}
	}
}

func TestHeadersOfIndices(t *testing.T) {
	w := scan("")
	w.From = volume.Bare
	for _, text := range []string{"k,j,i\n3,2,1", "x (px),y (px),z (px)\n1,2,3", "index,axis-0,axis-1,axis-2\n0,1,2,3", "voxel_x,voxel_y,voxel_z\n1,2,3"} {
		if got, err := parse(text, Options{World: w, Index: true}); !slices.Equal(got, []float64{1, 2, 3}) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
		if _, err := parse(text, Options{World: w}); !errors.Is(err, ErrIndices) {
			t.Errorf("%q in the world: got %v", text, err)
		}
	}
	for index, want := range map[bool][]float64{false: {1, 2, 3}, true: {4, 5, 6}} {
		if got, err := parse("x,y,z,i,j,k\n1,2,3,4,5,6", Options{World: w, Index: index}); !slices.Equal(got, want) {
			t.Errorf("both kinds: got %v, %v; want %v", got, err, want)
		}
	}
}
