package files

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"rules_spline/internal/data/transform"
	"rules_spline/internal/data/volume"
)

// request is one job of headers_test.py, which starts this program again to have it done.
type request struct {
	Input, Output, Type string
	Options             volume.ReadOptions
	// The new grid has Scale times as many sites along each axis, and starts at Start. Or it is that of Like.
	Scale int
	Start float64
	Like  string
	// Transform and Warp are files to read for the input's world.
	Transform, Warp string
}

type reply struct {
	Notes     []string
	Labels    bool
	ToWorld   volume.Affine
	Transform volume.Affine
	// Warp is the displacement at the field's first site.
	Warp []float64
}

const requestVariable = "FILES_TEST_REQUEST"

func TestMain(m *testing.M) {
	text := os.Getenv(requestVariable)
	if text == "" {
		os.Exit(m.Run())
	}
	var r request
	var answer reply
	err := json.Unmarshal([]byte(text), &r)
	if err == nil {
		err = r.serve(&answer)
	}
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(answer)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func (r request) serve(answer *reply) error {
	r.Options.Whole, r.Options.Native = true, true
	v, err := volume.Read(r.Input, r.Options)
	if err != nil {
		return err
	}
	answer.Notes, answer.Labels, answer.ToWorld = v.Notes, v.Labels, v.World.FromLattice()
	switch {
	case r.Transform != "":
		answer.Transform, err = transform.Read(r.Transform, v.World)
	case r.Warp != "":
		var warp *volume.Volume
		for warp, err = transform.ReadWarp(r.Warp, v.World); err == nil && len(answer.Warp) < warp.Channels; {
			answer.Warp = append(answer.Warp, warp.Channel(len(answer.Warp)).At(0))
		}
	case r.Output != "":
		err = r.write(v, answer)
	}
	return err
}

// write keeps the samples if the sizes stay, and otherwise leaves zeros.
func (r request) write(v *volume.Volume, answer *reply) (err error) {
	grid := *v
	if r.Like != "" {
		reference, err := volume.ReadGrid(r.Like, volume.ReadOptions{})
		if err != nil {
			return err
		}
		grid = *reference
	}
	var shape []int
	var start, step []float64
	for _, size := range grid.Shape {
		shape, start, step = append(shape, size*r.Scale), append(start, r.Start), append(step, 1/float64(r.Scale))
	}
	result, err := v.Derive(v.Lattice, shape, grid.World.Regrid(start, step), v.Held())
	if err != nil {
		return err
	}
	if result.Len() == v.Len() {
		result.Samples = v.Samples
	}
	o := volume.WriteOptions{Type: v.OutputType(), Note: func(note string) { answer.Notes = append(answer.Notes, note) }}
	if r.Type != "" {
		if o.Type, err = volume.ParseType(r.Type); err != nil {
			return err
		}
	}
	return volume.Write(r.Output, result, o)
}

func TestHeadersAndTransforms(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	script := python("headers_test.py")
	script.Env = append(script.Env, "FILES_TEST_PROGRAM="+self, "TMPDIR="+t.TempDir())
	if out, err := script.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}
