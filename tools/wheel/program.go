package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"rules_spline/internal/codegen/target"
	"rules_spline/internal/host/cache"
	"rules_spline/internal/host/figures"
	"rules_spline/internal/host/interrupt"
	"rules_spline/internal/host/ondemand"
	"rules_spline/internal/spec/buildfile"
)

func (r request) writeProgram(machine *target.Target, splines []buildfile.Spline) error {
	name := "spline"
	if machine.OS == target.Windows {
		name += ".exe"
	}
	source := r.program
	if source == "" {
		source = filepath.Join(r.out, name)
		if err := buildProgram(source, machine, splines); err != nil {
			return fmt.Errorf("building the spline program: %w", err)
		}
	}
	program, err := os.ReadFile(source)
	if err != nil {
		return err
	}
	if err := r.save(cache.Files{name: program}, 0o755); err != nil {
		return err
	}
	return r.save(cache.Files{ondemand.StampFile: ondemand.Stamp(program)}, 0o644)
}

// buildProgram compiles the command line, with a record of the splines' figures.
func buildProgram(path string, machine *target.Target, splines []buildfile.Spline) error {
	maker, err := usersCompiler()
	if err != nil {
		return err
	}
	record, err := figures.Record(splines, maker.Figures)
	if err != nil {
		return err
	}
	scratch, remove, err := interrupt.MkdirTemp("", "spline-wheel-")
	if err != nil {
		return err
	}
	defer remove()
	// An overlay shows Go the record among the sources, which may be the user's own checkout.
	overlay, err := json.Marshal(map[string]any{"Replace": map[string]string{figures.RecordFile: filepath.Join(scratch, "record.go")}})
	if err != nil {
		return err
	}
	if err := (request{out: scratch}).save(cache.Files{"record.go": record, "overlay.json": overlay}, 0o644); err != nil {
		return err
	}
	// Nothing of this machine or folder may get into the program.
	build := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-overlay", filepath.Join(scratch, "overlay.json"), "-o", path, "./tools/spline")
	build.Env = append(os.Environ(), "GOOS="+machine.OS, "GOARCH="+machine.Arch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0")
	build.Stderr = os.Stderr
	return build.Run()
}
