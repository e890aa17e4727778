// Package ondemand runs the stages of the Bazel rules in process, and caches
// what they make. An analysis is keyed by this program's own bytes and the
// declaration. A library is keyed by those, its name, the emitter's options,
// the target and the toolchain's identity. A program that came in a wheel has
// the catalog's analyses and libraries beside it, and makes none of those.
package ondemand

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"sync"

	"rules_spline/internal/analysis"
	"rules_spline/internal/codegen"
	"rules_spline/internal/host/cache"
	"rules_spline/internal/host/figures"
	"rules_spline/internal/plan"
	"rules_spline/internal/spec/buildfile"
)

// Compiler makes and caches things for splines.
type Compiler struct {
	Cache cache.Cache
	// Busy is told of slow work as it starts, and its result is called at the end.
	Busy func(activity string) (done func())
}

// programDigest stands for the analysis, the emitter and the C runtime together.
var programDigest = sync.OnceValues(func() (string, error) {
	// This name stays true when the program is replaced while it runs.
	program, err := os.Open("/proc/self/exe")
	if err != nil {
		path, _ := os.Executable()
		if program, err = os.Open(path); err != nil {
			return "", fmt.Errorf("cannot read this program, to name its cache entries: %w", err)
		}
	}
	defer program.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, program)
	return string(hash.Sum(nil)), err
})

func keyOf(s buildfile.Spline, product ...any) (cache.Key, error) {
	program, err := programDigest()
	if err != nil {
		return "", err
	}
	description, err := json.Marshal([]any{s.Declaration, s.Declaration.Tensor, product})
	return cache.KeyOf(program, string(description), string(s.Declaration.Pieces)), err
}

// ensure returns the entry for a product of the spline.
func (c Compiler) ensure(s buildfile.Spline, produce func() (cache.Files, error), product ...any) (cache.Entry, error) {
	key, err := keyOf(s, product...)
	if err != nil {
		return cache.Entry{}, err
	}
	entry, err := c.Cache.Ensure(key, produce)
	if _, named := errors.AsType[namedError](err); err != nil && !named {
		err = namedError{fmt.Errorf("%s: %w", s.Name, err)}
	}
	return entry, err
}

// namedError starts with its spline's name. One product may be made from another, and must not add the name again.
type namedError struct{ error }

func (e namedError) Unwrap() error { return e.error }

// Analysis returns the result of the five stages.
func (c Compiler) Analysis(s buildfile.Spline) (*analysis.Analysis, error) {
	if folder, found := shippedFolder(s); found {
		return ReadAnalysis(folder, s.Name)
	}
	var analysed *analysis.Analysis
	entry, err := c.ensure(s, func() (files cache.Files, err error) {
		defer c.Busy("analysing " + s.Name)()
		if analysed, err = analysis.Analyze(s.Declaration); err != nil {
			return nil, err
		}
		files = cache.Files{}
		for stage, artifact := range analysed.Artifacts() {
			files[strconv.Itoa(stage)] = artifact
		}
		return files, nil
	}, "analysis")
	if err != nil || analysed != nil {
		return analysed, err
	}
	artifacts := make([][]byte, len(entry.Files))
	for stage := range artifacts {
		artifacts[stage] = entry.Files[strconv.Itoa(stage)]
	}
	return analysis.Load(artifacts)
}

// Description is what a user needs to choose a spline.
type Description struct {
	analysis.Summary
	Operations Operations `json:"operations"`
}

// Operations counts the arithmetic of one point.
type Operations struct {
	Value    int `json:"value"`
	Gradient int `json:"gradient"`
	// Linear is for the value with linear fetches, where there are textures.
	Linear int `json:"linear,omitempty"`
}

// Describe analyses the spline and counts its operations.
func (c Compiler) Describe(s buildfile.Spline) (Description, error) {
	return derived(c, s, "description.json", func(analysed *analysis.Analysis) (Description, error) {
		defer c.Busy("counting the operations of " + s.Name)()
		counts, err := codegen.Count(analysed.Plan(), codegen.Options(s.Options))
		return Description{analysed.Summary(), Operations{counts.Value, counts.Gradient, counts.Linear}}, err
	})
}

// Figures analyses the spline, and gives what `spline list` shows of it.
func (c Compiler) Figures(s buildfile.Spline) (figures.Figures, error) {
	return derived(c, s, "figures.json", func(analysed *analysis.Analysis) (figures.Figures, error) { return figures.Of(s, analysed) })
}

// derived caches, as JSON, something that follows from a spline's analysis and options.
func derived[T any](c Compiler, s buildfile.Spline, file string, derive func(*analysis.Analysis) (T, error)) (result T, err error) {
	entry, err := c.ensure(s, func() (cache.Files, error) {
		analysed, err := c.Analysis(s)
		if err != nil {
			return nil, err
		}
		made, err := derive(analysed)
		if err != nil {
			return nil, err
		}
		text, err := json.Marshal(made)
		return cache.Files{file: text}, err
	}, file, s.Options)
	if err == nil {
		err = json.Unmarshal(entry.Files[file], &result)
	}
	return result, err
}

// Unit is an analysed spline, from which code can be made.
type Unit struct {
	buildfile.Spline
	Plan     *plan.Plan
	Summary  analysis.Summary
	compiler Compiler
}

// Unit analyses a spline.
func (c Compiler) Unit(s buildfile.Spline) (Unit, error) {
	analysed, err := c.Analysis(s)
	if err != nil {
		return Unit{}, err
	}
	return Unit{s, analysed.Plan(), analysed.Summary(), c}, nil
}
