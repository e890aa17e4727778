package toolchain

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"rules_spline/internal/codegen/target"
)

// ZigVariable is the environment variable that gives the path of Zig.
const ZigVariable = "SPLINE_ZIG"

// pipZigVariable is how the Python package offers the Zig of its own environment.
// That may have another version, for other software, and is then passed over.
const pipZigVariable = "SPLINE_PIP_ZIG"

// Find chooses tools for a program that runs outside a Bazel action. It takes the
// first of these that can compile for the target: the Zig that ZigVariable
// names, the Zig that the Python package offers, LLVM and a C compiler from
// PATH, and the Zig that pip has installed for the Python on PATH.
func Find(machine *target.Target) (Toolchain, error) {
	if zig := os.Getenv(ZigVariable); zig != "" {
		if err := checkZig(zig); err != nil {
			return Toolchain{}, fmt.Errorf("%s: %w", ZigVariable, err)
		}
		return Toolchain{Target: machine, Zig: zig}, nil
	}
	if zig := os.Getenv(pipZigVariable); zig != "" && checkZig(zig) == nil {
		return Toolchain{Target: machine, Zig: zig}, nil
	}
	t, err := FindLLVM(machine)
	if err == nil {
		return t, nil
	}
	if zig := pipZig(); zig != "" && checkZig(zig) == nil {
		return Toolchain{Target: machine, Zig: zig}, nil
	}
	return Toolchain{}, fmt.Errorf("%w. On any system, `pip install ziglang==%s` gives all that is needed", err, ZigVersion)
}

func checkZig(zig string) error {
	out, err := run(context.Background(), "", nil, zig, "version")
	if err == nil && versionLine(out) != ZigVersion {
		err = fmt.Errorf("%s has the version %q, but a spline needs Zig %s", zig, versionLine(out), ZigVersion)
	}
	return err
}

// pipZig returns the program in Python's package `ziglang`, or "".
func pipZig() string {
	python := firstOnPath([]string{"python3", "python"})
	if python == "" {
		return ""
	}
	// Python searches the current folder first, and we never run a tool out of that.
	const script = "import sys; sys.path = [p for p in sys.path if p]; import ziglang; print(ziglang.__path__[0])"
	folder, err := run(context.Background(), "", nil, python, "-c", script)
	if err != nil {
		return ""
	}
	return filepath.Join(strings.TrimSpace(string(folder)), "zig")
}

// FindLLVM looks on PATH for the newest LLVM, and for a C compiler and an
// archiver for a CPU target. PTX needs LLVM alone.
func FindLLVM(machine *target.Target) (Toolchain, error) {
	if machine.LlcFlags == nil {
		return Toolchain{}, fmt.Errorf("only Zig compiles for %s", machine.Name)
	}
	t, err := newestLLVM()
	t.Target = machine
	if err != nil || !machine.IsCPU() {
		return t, err
	}
	compilers, archivers := []string{machine.GNUName + "-gcc"}, []string{machine.GNUName + "-ar"}
	debian := "gcc-" + strings.ReplaceAll(machine.GNUName, "_", "-")
	if machine == target.Host() {
		compilers, archivers, debian = []string{"gcc", "cc", "clang"}, []string{"ar", "llvm-ar"}, "gcc"
	}
	if t.CC = firstOnPath(compilers); t.CC == "" {
		return Toolchain{}, fmt.Errorf("no C compiler for %s (%s) is on PATH; on Debian, install the package %s", machine.Name, compilers[0], debian)
	}
	if t.Ar = firstOnPath(archivers); t.Ar == "" {
		return Toolchain{}, fmt.Errorf("no archiver for %s (%s) is on PATH; on Debian, install the package %s", machine.Name, archivers[0], debian)
	}
	return t, nil
}

func firstOnPath(names []string) string {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

// newestLLVM picks the newest llc or llc-N that has the matching opt beside it.
func newestLLVM() (Toolchain, error) {
	var best Toolchain
	newest := 0
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if !filepath.IsAbs(folder) {
			continue // As os/exec does, never run a tool out of the current folder.
		}
		entries, _ := os.ReadDir(folder) // PATH often lists folders that do not exist.
		for _, entry := range entries {
			suffix, isLlc := strings.CutPrefix(entry.Name(), "llc")
			if !isLlc {
				continue
			}
			t := Toolchain{Opt: firstOnPath([]string{filepath.Join(folder, "opt"+suffix)}), Llc: firstOnPath([]string{filepath.Join(folder, entry.Name())})}
			if t.Opt == "" || t.Llc == "" {
				continue
			}
			if version := installedVersion(t.Llc); version > newest {
				best, newest = t, version
			}
		}
	}
	if newest >= OldestLLVM {
		return best, nil
	}
	found := "opt and llc are not on PATH"
	if newest > 0 {
		found = fmt.Sprintf("the newest on PATH is LLVM %d", newest)
	}
	return Toolchain{}, fmt.Errorf("compiling a spline needs LLVM %d or later, but %s; on Debian, install the package llvm", OldestLLVM, found)
}

// installedVersion reads the version from a name such as llc-19 where it can,
// since starting LLVM is slow. It is 0 for a tool that does not work.
func installedVersion(llc string) int {
	if version, err := strconv.Atoi(strings.TrimPrefix(filepath.Base(llc), "llc-")); err == nil {
		return version
	}
	version, _ := llvmVersion(llc)
	return version
}
