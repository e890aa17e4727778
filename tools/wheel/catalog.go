package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"rules_spline/internal/codegen"
	"rules_spline/internal/codegen/target"
	"rules_spline/internal/host/cache"
	"rules_spline/internal/host/ondemand"
	"rules_spline/internal/host/parallel"
	"rules_spline/internal/spec/buildfile"
)

// platformTags name the oldest systems that run both the libraries and the program.
// The libraries ask for glibc 2.17, and Go's programs for macOS 12.
var platformTags = map[*target.Target]string{
	target.X86:        "manylinux2014_x86_64.manylinux_2_17_x86_64",
	target.AArch64:    "manylinux2014_aarch64.manylinux_2_17_aarch64",
	target.MacX86:     "macosx_12_0_x86_64",
	target.MacAArch64: "macosx_12_0_arm64",
	target.WindowsX86: "win_amd64",
}

// request holds the flags of the subcommand catalog.
type request struct {
	out, machine, only           string
	program, analyses, libraries string
}

func (r request) write() error {
	backend, err := r.backend()
	if err != nil {
		return err
	}
	splines, err := r.splines()
	if err != nil {
		return err
	}
	index, err := names()
	if err != nil {
		return err
	}
	if err := r.save(cache.Files{"names.json": index, "platform": []byte(platformTags[backend.Target()])}, 0o644); err != nil {
		return err
	}
	filesOf := compiled
	if r.libraries != "" {
		filesOf = r.built
	}
	err = parallel.Each(len(splines), nil, func() func(int) error {
		return func(i int) error {
			files, err := filesOf(splines[i], backend)
			if err != nil {
				return err
			}
			return r.save(files, 0o644)
		}
	})
	if err != nil {
		return err
	}
	return r.writeProgram(backend.Target(), splines)
}

func (r request) backend() (codegen.Backend, error) {
	known := map[string]*target.Target{}
	name := r.machine
	for machine := range platformTags {
		known[machine.Name] = machine
		if r.machine == "" && machine.OS == runtime.GOOS && machine.Arch == runtime.GOARCH {
			name = machine.Name
		}
	}
	if known[name] == nil {
		if name == "" {
			name = runtime.GOOS + "/" + runtime.GOARCH
		}
		return nil, fmt.Errorf("there is no wheel for %q; the machines are %s", name, strings.Join(slices.Sorted(maps.Keys(known)), ", "))
	}
	return codegen.Named(name)
}

func (r request) splines() ([]buildfile.Spline, error) {
	catalog, err := buildfile.Catalog()
	if err != nil || r.only == "" {
		return catalog, err
	}
	var chosen []buildfile.Spline
	for _, name := range slices.Compact(slices.Sorted(strings.SplitSeq(r.only, ","))) {
		i := slices.IndexFunc(catalog, func(s buildfile.Spline) bool { return s.Name == name })
		if i < 0 {
			return nil, fmt.Errorf("the catalog has no spline %q", name)
		}
		chosen = append(chosen, catalog[i])
	}
	return chosen, nil
}

// built reads a spline's files from where the rules have put them.
func (r request) built(s buildfile.Spline, b codegen.Backend) (cache.Files, error) {
	folders := map[string]string{b.Target().SharedLibrary(s.Name): r.libraries, ondemand.SummaryFile(s.Name): r.analyses}
	for _, file := range ondemand.AnalysisFiles(s.Name) {
		folders[file] = r.analyses
	}
	files := cache.Files{}
	for file, folder := range folders {
		var err error
		if files[file], err = os.ReadFile(filepath.Join(folder, file)); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// usersCompiler works through the user's cache, so a build that is run again is quick.
func usersCompiler() (ondemand.Compiler, error) {
	folder, err := cache.UserFolder()
	return ondemand.Compiler{Cache: cache.Cache{Folder: folder}, Busy: func(activity string) func() {
		fmt.Fprintln(os.Stderr, activity)
		return func() {}
	}}, err
}

// compiled makes a spline's files.
func compiled(s buildfile.Spline, b codegen.Backend) (cache.Files, error) {
	maker, err := usersCompiler()
	if err != nil {
		return nil, err
	}
	if err := maker.Check(s, b); err != nil {
		return nil, err
	}
	analysed, err := maker.Analysis(s)
	if err != nil {
		return nil, err
	}
	unit, err := maker.Unit(s)
	if err != nil {
		return nil, err
	}
	entry, err := unit.Compile(b)
	if err != nil {
		return nil, err
	}
	files := cache.Files{}
	for _, file := range []string{b.Target().SharedLibrary(s.Name), ondemand.SummaryFile(s.Name)} {
		files[file] = entry.Files[file]
	}
	for stage, file := range ondemand.AnalysisFiles(s.Name) {
		files[file] = analysed.Artifacts()[stage]
	}
	return files, nil
}

func (r request) save(files cache.Files, mode os.FileMode) error {
	for name, content := range files {
		path := filepath.Join(r.out, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, content, mode); err != nil {
			return err
		}
	}
	return nil
}
