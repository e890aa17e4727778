package main

// This file works out where resample's new sites are, and where each of them lies in the input.

import (
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"rules_spline/internal/data/field"
	"rules_spline/internal/data/resample"
	"rules_spline/internal/data/transform"
	"rules_spline/internal/data/volume"
	"rules_spline/internal/spec/declaration"
)

// targetFlags say where the new sites are.
type targetFlags struct {
	lattice               declaration.Lattice
	request               resample.Request
	align                 string
	orthogonal            bool
	like, transform, warp string
}

func (t *targetFlags) register(command *cobra.Command) {
	f := command.Flags()
	t.align = "sites"
	f.Var(parsed(&t.like, "REFERENCE", "", fileName), "like", "give the output this volume's grid")
	f.Var(parsed(&t.transform, "FILE", "", fileName), "transform", "an ITK affine transform or a 4 × 4 matrix, from the output's points to the input's")
	f.Var(parsed(&t.warp, "FIELD", "", fileName), "warp", "a displacement field from ITK or ANTs; the output has its grid, unless --like is given")
	f.Var(parsed(&t.lattice, "LATTICE", "", parseLattice), "lattice", "the new lattice: a name such as bcc, or generators such as [[2,0],[1,3]] (default: the input's)")
	f.Var(parsed(&t.request.Scale, "F", "1", positive), "scale", "multiply the resolution along each axis")
	f.Var(parsed(&t.request.Shape, "X,Y,Z", "", sizes(volume.MaxSamples)), "size", "give the new sites per coset, in place of a scale")
	f.Var(parsed(&t.request.VoxelSize, "A[,B,C]", "", listOf("xX×", positive)), "voxel-size", "give the new steps in world units, in place of a scale")
	f.BoolVar(&t.request.Isotropic, "isotropic", false, "space the new sites equally along all axes of the world")
	f.BoolVar(&t.orthogonal, "orthogonal", false, "make the new axes perpendicular, for a sheared input")
	f.Var(choice(&t.align, "sites", "cells"), "align", "line up the outermost sites, or the outer faces of the voxels")
	command.MarkFlagsMutuallyExclusive("size", "scale", "voxel-size")
	command.MarkFlagsMutuallyExclusive("size", "isotropic", "voxel-size")
	for _, own := range []string{"lattice", "scale", "size", "voxel-size", "isotropic", "orthogonal", "align"} {
		command.MarkFlagsMutuallyExclusive("like", own)
		command.MarkFlagsMutuallyExclusive("warp", own)
	}
}

// moves reports whether the values go to other places in the world.
func (t *targetFlags) moves() bool { return t.transform != "" || t.warp != "" }

// target is a new grid over a volume.
type target struct {
	// grid has no samples.
	grid    *volume.Volume
	mapping resample.Mapping
	// coarsening says how many times coarser the grid is than the volume, along each axis of that.
	coarsening []float64
	// warp holds the displacements of a mapping that has them.
	warp *volume.Volume
	// sources are the other files that were read.
	sources []string
}

// cover returns the target that spans the same part of the world as the source.
func cover(source *volume.Volume, lattice declaration.Lattice, request resample.Request) (t target, err error) {
	if request.Layout, err = lattice.Layout(); err != nil {
		return t, err
	}
	g, err := resample.Cover(source, request)
	if err != nil {
		return t, err
	}
	t.grid = &volume.Volume{Lattice: lattice, Layout: g.Layout, Shape: g.Shape, World: source.World.Regrid(g.Origin, g.Step)}
	t.mapping.Affine = g.ToSource()
	t.coarsening = resample.Coarsening(source, t.grid, t.mapping.Affine)
	return t, nil
}

// place reads the files that the flags name, and returns the target over the job's volume.
func (flags *targetFlags) place(j *job) (target, error) {
	source := j.volume
	t, err := flags.chooseGrid(j)
	if err != nil || t.mapping.Affine != nil && !flags.orthogonal && !flags.moves() {
		return t, err
	}
	toWorld, err := throughWorld(t.grid, source.World)
	if err != nil {
		return t, err
	}
	moved := volume.Scaling(slices.Repeat([]float64{1}, source.World.Dimension()))
	if flags.transform != "" {
		if moved, err = transform.Read(flags.transform, source.World); err != nil {
			return t, err
		}
		t.sources = append(t.sources, flags.transform)
	}
	toLattice, err := source.World.ToLattice()
	if err != nil {
		return t, err
	}
	t.mapping.Affine = resample.Tidy(toWorld.Then(moved).Then(toLattice), t.grid)
	// Undoing a shear alone keeps the density of sites, though it lengthens some steps in the input's coordinates.
	if t.coarsening == nil || flags.moves() {
		t.coarsening = resample.Coarsening(source, t.grid, t.mapping.Affine)
	}
	gap := offPlane(t.grid, toWorld.Then(moved), toLattice.Then(source.World.FromLattice()))
	if source.Dimension() < source.World.Dimension() && gap > 1e-3*floats.Norm(source.World.Axes[0], 2) {
		j.remark(fmt.Sprintf("the input is a slice, and new sites lie up to %.3g off it; each takes the value of the nearest point on it", gap))
	}
	if t.warp == nil {
		return t, nil
	}
	toWarpWorld, err := throughWorld(t.grid, t.warp.World)
	if err != nil {
		return t, err
	}
	toWarp, err := t.warp.World.ToLattice()
	if err != nil {
		return t, err
	}
	t.mapping.Warp = &resample.Warp{Faces: field.Faces(t.warp.Layout, t.warp.Shape), FromGrid: toWarpWorld.Then(toWarp), ToSource: moved.Then(toLattice)}
	return t, nil
}

// chooseGrid returns a target whose mapping is yet to be completed.
func (flags *targetFlags) chooseGrid(j *job) (t target, err error) {
	source, path := j.volume, flags.warp
	if flags.warp != "" {
		done := j.busy("reading")
		t.warp, err = transform.ReadWarp(flags.warp, source.World)
		if done(); err != nil {
			return t, otherFileError{err}
		}
		j.notesOn(flags.warp, t.warp)
		t.grid, t.sources = t.warp, t.warp.Sources
	}
	if flags.like != "" {
		path = flags.like
		if t.grid, err = volume.ReadGrid(flags.like, volume.ReadOptions{Whole: true, TimeAsAxis: j.in.options.TimeAsAxis}); err != nil {
			return t, otherFileError{err}
		}
		j.notesOn(flags.like, t.grid)
		t.sources = slices.Concat(t.sources, t.grid.Sources)
	}
	if t.grid != nil {
		if t.grid.Dimension() > source.Dimension() {
			err = fmt.Errorf("%s has %d axes, but the volume has only %d", path, t.grid.Dimension(), source.Dimension())
		}
		return t, err
	}
	lattice, request := flags.lattice, flags.request
	if request.Cells = flags.align == "cells"; lattice.IsZero() {
		lattice = source.Lattice
	}
	if flags.orthogonal {
		source = resample.Orthogonal(source)
	}
	return cover(source, lattice, request)
}

// throughWorld maps a grid's lattice coordinates to another file's world.
func throughWorld(grid *volume.Volume, world volume.World) (volume.Affine, error) {
	between, err := grid.World.To(world)
	if err != nil {
		return nil, fmt.Errorf("the new grid cannot be placed in the volume's world: %w", err)
	}
	return grid.World.FromLattice().Then(between), nil
}

// offPlane is the greatest distance by which a projection moves a corner of the grid, once that is in the world.
func offPlane(grid *volume.Volume, toWorld, project volume.Affine) (gap float64) {
	for corner := range 1 << grid.Dimension() {
		y := make([]float64, grid.Dimension())
		for a, size := range grid.Shape {
			y[a] = float64(corner >> a & 1 * field.Span(grid.Layout, a, size))
		}
		p := toWorld.Point(y)
		gap = math.Max(gap, floats.Distance(p, project.Point(p), 2))
	}
	return gap
}

// loadWarp makes a target's displacements ready to evaluate. Between their sites they are linear, as in ITK.
func (j *job) loadWarp(t target) error {
	if t.warp == nil {
		return nil
	}
	linear, err := splineOn("linear", t.warp.Lattice)
	if err != nil {
		return err
	}
	in := &input{filtering: field.Options{Boundary: "clamp", Prefilter: "none"}}
	t.mapping.Warp.Displacements, _, err = newField[float64](&job{j.console, in, t.warp, linear})
	return err
}
