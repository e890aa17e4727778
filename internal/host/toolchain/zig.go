package toolchain

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"rules_spline/internal/codegen/target"
	"rules_spline/internal/host/interrupt"
)

// ZigVersion is that of the `ziglang` wheel that the rules pin. We use its Clang
// and its linkers through commands that Zig does not promise to keep.
const ZigVersion = "0.17.1"

// zigTools compiles with the Clang and the linkers inside Zig. `zig clang` is
// plain Clang: unlike `zig cc`, it keeps no cache and adds no flags of its own.
type zigTools struct{ Toolchain }

func (t zigTools) clang(ctx context.Context, dir string, input []byte, arguments ...string) ([]byte, error) {
	common := []string{"clang", "--no-default-config", "--target=" + t.Target.Triple, "-Qunused-arguments"}
	return run(ctx, dir, input, t.Zig, slices.Concat(common, t.Target.ClangFlags, arguments)...)
}

// compileIR does the jobs of llvm-as, opt and llc in turn. Zig has no opt, and
// Clang takes no list of passes, but the linker does, for link-time optimisation.
// Clang's own -O2 would slow the compile by a third, and some kernels by a sixth.
func (t zigTools) compileIR(ctx context.Context, ir []byte) ([]byte, error) {
	// Clang then neither optimises nor fuses multiplications that the IR keeps apart.
	translate := []string{"-O2", "-Xclang", "-disable-llvm-passes", "-ffp-contract=off", "-Wno-override-module", "-x", "ir", "-", "-o", "-"}
	assemble := []string{"clang", "--no-default-config", "--target=" + t.Target.LinkerTriple(), "-c", "-emit-llvm"}
	bitcode, err := run(ctx, "", ir, t.Zig, append(assemble, translate...)...)
	if err != nil {
		return nil, err
	}
	dir, remove, err := interrupt.MkdirTemp("", "spline-passes-")
	if err != nil {
		return nil, err
	}
	defer remove()
	if err := writeFiles(dir, map[string][]byte{"in.bc": bitcode}); err != nil {
		return nil, err
	}
	// Clang has verified the module.
	optimise := []string{"ld.lld", "-r", "--threads=1", "--disable-verify", "--lto-newpm-passes=" + passes, "--lto-emit-llvm", "in.bc", "-o", "out.bc"}
	if _, err := run(ctx, dir, nil, t.Zig, optimise...); err != nil {
		return nil, err
	}
	if bitcode, err = os.ReadFile(filepath.Join(dir, "out.bc")); err != nil {
		return nil, err
	}
	code, err := t.clang(ctx, "", bitcode, translate...)
	if err == nil && !t.Target.IsCPU() && parameterAddress.Match(code) {
		return t.clang(ctx, "", bitcode, append(translate, "-mllvm", "-combiner-disabled")...)
	}
	return code, err
}

// parameterAddress finds a fault of LLVM 22. Where a function selects one of two
// parameters, its combiner selects between their addresses and loads with
// ld.param, but PTX moves a parameter whose address is taken to local memory.
// Such a module is compiled again without the combiner.
var parameterAddress = regexp.MustCompile(`mov\.\w+\s+%\w+, \w+_param_\d+;`)

func (t zigTools) compileC(ctx context.Context, dir string, arguments []string) error {
	lib, err := t.libFolder()
	if err != nil {
		return err
	}
	headers := []string{"-nostdinc", "-isystem", filepath.Join(lib, "include")}
	for _, folder := range t.Target.Headers {
		headers = append(headers, "-isystem", filepath.Join(lib, "libc", "include", folder))
	}
	_, err = t.clang(ctx, dir, nil, append(headers, arguments...)...)
	return err
}

func (t zigTools) link(dir string, library target.Library) error {
	link := t.Target.ZigLink(library)
	if err := writeFiles(dir, link.Files); err != nil {
		return err
	}
	for _, step := range link.Steps {
		if _, err := run(context.Background(), dir, nil, t.Zig, step...); err != nil {
			return err
		}
	}
	return nil
}

// libFolder is beside the program. In a Bazel sandbox both are links, and the
// folder there holds just the declared inputs, so it is tried first.
func (t zigTools) libFolder() (string, error) {
	program, err := locate(t.Zig)
	if err != nil {
		return "", err
	}
	if lib := filepath.Join(filepath.Dir(program), "lib"); isFolder(filepath.Join(lib, "include")) {
		return lib, nil
	}
	program, err = filepath.EvalSymlinks(program)
	return filepath.Join(filepath.Dir(program), "lib"), err
}

func (t zigTools) versionQueries() [][]string { return [][]string{{t.Zig, "version"}} }
