package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"time"

	"rules_spline/internal/codegen"
	"rules_spline/internal/host/toolchain"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/tests/catalog"
)

// cost is the wall time of some commands, and the most memory that one of their processes held.
type cost struct{ seconds, megabytes float64 }

// runCommands runs commands in the scratch folder, one after another.
func (b *bench) runCommands(commands ...[]string) (c cost, err error) {
	for _, words := range commands {
		command := exec.Command(words[0], words[1:]...)
		command.Dir = b.scratch
		start := time.Now()
		if out, err := command.CombinedOutput(); err != nil {
			return c, fmt.Errorf("%s: %w\n%s", command, err, out)
		}
		c.seconds += time.Since(start).Seconds()
		c.megabytes = max(c.megabytes, float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)/1000)
	}
	return c, nil
}

func findTool(name string) (string, error) {
	return catalog.Find(fmt.Sprintf("tools/%s/%[1]s_/%[1]s", name))
}

// generation runs the commands of each spline's Bazel actions, with no cache.
func (b *bench) generation() error {
	analyzer, err := findTool("analyzer")
	if err != nil {
		return err
	}
	emitter, err := findTool("emitter")
	if err != nil {
		return err
	}
	tools, err := toolchain.Find(codegen.Host().Target())
	if err != nil {
		return err
	}
	b.heading(1, "Spline", "Analysis, s", "MB", "Emit and compile, s", "MB")
	var analysisTotal, libraryTotal float64
	for _, spline := range b.splines {
		attributes, err := json.Marshal(spline.Declaration)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(b.scratch, "declaration.json"), attributes, 0o600); err != nil {
			return err
		}
		analysis, err := b.runCommands(analysisCommands(analyzer)...)
		if err != nil {
			return err
		}
		library, err := b.runCommands(libraryCommands(emitter, tools, spline)...)
		if err != nil {
			return err
		}
		b.row(code(spline.Name), figure(analysis.seconds, 2), figure(analysis.megabytes, 0), figure(library.seconds, 1), figure(library.megabytes, 0))
		analysisTotal, libraryTotal = analysisTotal+analysis.seconds, libraryTotal+library.seconds
	}
	b.printf("\nAll %d, one after another: %.0f s of analysis and %.0f s for the libraries, %.0f s together.\n",
		len(b.splines), analysisTotal, libraryTotal, analysisTotal+libraryTotal)
	return nil
}

// stages name the analyzer's subcommands, and here their artifacts too.
var stages = []string{"pieces", "decompose", "symmetry", "cover", "order"}

func analysisCommands(analyzer string) (commands [][]string) {
	more := map[string][]string{"pieces": {"--declaration", "declaration.json"}, "order": {"--summary", "summary.json"}}
	for i, stage := range stages {
		commands = append(commands, slices.Concat([]string{analyzer, stage, "--label", "bench", "--out", stage}, more[stage], stages[:i]))
	}
	return commands
}

func libraryCommands(emitter string, tools toolchain.Toolchain, spline buildfile.Spline) [][]string {
	o, common := spline.Options, []string{"--label", "bench", "--name", spline.Name}
	options := []string{"--lanes", strconv.Itoa(o.Lanes), "--group", strconv.Itoa(o.Group), "--classes", o.Classes, "--loads", o.Loads}
	return [][]string{
		slices.Concat([]string{emitter, "emit", "--backend", codegen.Host().Name(), "--out", "sources.tar"}, common, options, stages),
		slices.Concat([]string{emitter, "compile", "--zig", tools.Zig, "--opt", tools.Opt, "--llc", tools.Llc, "--cc", tools.CC, "--ar", tools.Ar},
			common, []string{"--shared", "library.so", "--static", "library.a", "sources.tar"}),
	}
}
