package main

import (
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rules_spline/internal/codegen"
	"rules_spline/internal/host/bundle"
	"rules_spline/internal/host/ondemand"
)

// gpuTargets are built by default, if a GPU can run the spline.
var gpuTargets = []codegen.Backend{codegen.PTX, codegen.CUDA, codegen.GLSL}

func buildCommand(c *console) *cobra.Command {
	var folder string
	var targets []codegen.Backend
	command := &cobra.Command{
		Use:   "build SPLINE -o DIR",
		Short: "Write a spline's header, libraries and GPU code into a folder",
		Long: `Write a spline's header, libraries and GPU code into a folder.

Targets:
  cpu           NAME.h, libNAME.a, libNAME.so, NAMEConfig.cmake and NAME.pc, for this machine
  x86, aarch64  the same; if that is not this machine, in a folder of the target's name
  macos_aarch64, macos_x86, windows_x86
                the header and the two libraries, likewise; these need Zig
  inline        NAME_inline.h
  ptx           NAME.ptx
  cuda          NAME.cuh
  glsl          NAME.glsl
  wgsl          NAME.wgsl
The default is cpu, with ptx, cuda and glsl if a GPU can run the spline.`,
		Example: `  spline build bcc_voronoi2 -o splines
  cmake -S . -B build -DCMAKE_PREFIX_PATH=$PWD/splines
  cc app.c $(PKG_CONFIG_PATH=$PWD/splines pkg-config --cflags --libs bcc_voronoi2)
  spline build mine/BUILD.bazel:omoms -o shaders --target glsl
  spline build fcc_cubic -o splines --target x86,aarch64`,
		Args:              takes("SPLINE"),
		ValidArgsFunction: completeSpline,
		RunE:              func(_ *cobra.Command, arguments []string) error { return build(c, arguments[0], folder, targets) },
	}
	requiredOutput(command, &folder, "the folder `DIR` to write into")
	names := []string{"cpu"}
	for _, b := range codegen.Backends {
		names = append(names, b.Name())
	}
	command.Flags().VarP(parsed(&targets, "LIST", "", func(text string) ([]codegen.Backend, error) {
		chosen, err := listOf("", oneOf(names...))(text)
		all := targets
		for _, name := range chosen {
			b := codegen.Host()
			if name != "cpu" {
				b, _ = codegen.Named(name) // oneOf has checked the name.
			}
			all = append(all, b)
		}
		return all, err
	}), "target", "t", "what to build, with commas between")
	return command
}

func build(c *console, spelling, folder string, targets []codegen.Backend) error {
	s, err := findSpline(spelling)
	if err != nil {
		return err
	}
	if err := bundle.Check(folder); err != nil {
		return err
	}
	var optional []codegen.Backend
	if targets == nil {
		targets, optional = append([]codegen.Backend{codegen.Host()}, gpuTargets...), gpuTargets
	}
	if slices.ContainsFunc(targets, isLibrary) {
		if err := bundle.CheckPackaging(s.Name, folder); err != nil {
			return err
		}
	}
	maker, err := c.compiler()
	if err != nil {
		return err
	}
	for _, target := range targets {
		// Whether an optional target is wanted at all is known only after the analysis.
		if err := maker.Check(s, target); err != nil && !slices.Contains(optional, target) {
			return err
		}
	}
	unit, err := maker.Unit(s)
	if err != nil {
		return err
	}
	files, err := bundleFiles(c, unit, folder, targets, optional)
	if err != nil {
		return err
	}
	if err := bundle.Write(folder, files, s.Sources); err != nil {
		return err
	}
	c.note("Wrote %s into %s.", strings.Join(slices.Sorted(maps.Keys(files)), ", "), folder)
	return nil
}

func isLibrary(b codegen.Backend) bool { return b.Target() != nil && b.Target().IsCPU() }

// bundleFiles compiles the targets, and leaves out optional ones that cannot run the spline.
func bundleFiles(c *console, unit ondemand.Unit, root string, targets, optional []codegen.Backend) (map[string][]byte, error) {
	summary, err := unit.Summary.JSON()
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{ondemand.SummaryFile(unit.Name): summary}
	for _, target := range targets {
		entry, err := unit.Compile(target)
		if refusal, ok := errors.AsType[ondemand.Refusal](err); ok && slices.Contains(optional, target) {
			c.note("Leaving out %s: %v.", target.Name(), refusal)
			continue
		}
		if err != nil {
			return nil, err
		}
		delete(entry.Files, ondemand.SummaryFile(unit.Name))
		folder := ""
		if isLibrary(target) && target != codegen.Host() {
			folder = target.Name()
		}
		if isLibrary(target) && target.Target().IsLinux() {
			packaging, err := bundle.Packaging(unit.Name, filepath.Join(root, folder))
			if err != nil {
				return nil, err
			}
			maps.Copy(entry.Files, packaging)
		}
		for name, content := range entry.Files {
			files[filepath.Join(folder, name)] = content
		}
	}
	return files, nil
}
