package toolchain

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/codegen/target"
	"rules_spline/internal/host/interrupt"
	"rules_spline/internal/spec/identifier"
)

// passes are all that LLVM does to a module before it generates code. The emitter
// has already factored and vectorised, so they only tidy up.
const passes = "always-inline,function(instsimplify,sroa,early-cse,instsimplify,simplifycfg,adce),globaldce"

const parallelJobs = 2

var cFlags = []string{"-std=gnu11", "-O2", "-g0", "-fno-ident", "-fno-math-errno", "-iquote", "."}

// Library compiles the .ll and .c files into the target's shared and static
// libraries. The other files are there to be included.
func (t Toolchain) Library(name string, files map[string][]byte) (shared, static []byte, err error) {
	if !identifier.Valid(name) {
		return nil, nil, fmt.Errorf("the name %q is not a C identifier", name)
	}
	c, err := t.compiler()
	if err != nil {
		return nil, nil, err
	}
	dir, remove, err := interrupt.MkdirTemp("", "spline-compile-")
	if err != nil {
		return nil, nil, err
	}
	defer remove()
	if err := writeFiles(dir, files); err != nil {
		return nil, nil, err
	}
	objects, err := t.compileAll(c, dir, files)
	if err != nil {
		return nil, nil, err
	}
	if err := c.link(dir, target.Library{Name: name, Exports: abi.Symbols(name), Objects: objects}); err != nil {
		return nil, nil, err
	}
	if shared, err = os.ReadFile(filepath.Join(dir, t.Target.SharedLibrary(name))); err != nil {
		return nil, nil, err
	}
	static, err = os.ReadFile(filepath.Join(dir, t.Target.StaticLibrary(name)))
	return shared, static, err
}

// PTX compiles a module for sm_61 and later.
func (t Toolchain) PTX(ir []byte) ([]byte, error) {
	t.Target = target.PTX
	c, err := t.compiler()
	if err != nil {
		return nil, err
	}
	return c.compileIR(context.Background(), ir)
}

// compileAll returns the objects' names, sorted.
func (t Toolchain) compileAll(c compiler, dir string, files map[string][]byte) ([]string, error) {
	sources := slices.DeleteFunc(slices.Sorted(maps.Keys(files)), func(file string) bool {
		return filepath.Ext(file) != ".ll" && filepath.Ext(file) != ".c"
	})
	// Largest first, so that the jobs end together.
	slices.SortStableFunc(sources, func(a, b string) int { return len(files[b]) - len(files[a]) })
	group, ctx := errgroup.WithContext(context.Background())
	group.SetLimit(parallelJobs)
	var objects []string
	for _, source := range sources {
		object := "./" + strings.ReplaceAll(source, "/", "_") + ".o"
		objects = append(objects, object)
		group.Go(func() error {
			if err := t.compile(ctx, c, dir, source, files[source], object); err != nil {
				return fmt.Errorf("compiling %s: %w", source, err)
			}
			return nil
		})
	}
	slices.Sort(objects)
	return objects, group.Wait()
}

func (t Toolchain) compile(ctx context.Context, c compiler, dir, source string, content []byte, object string) error {
	if filepath.Ext(source) == ".c" {
		return c.compileC(ctx, dir, slices.Concat(cFlags, t.Target.CFlags, []string{"./" + source, "-o", object}))
	}
	code, err := c.compileIR(ctx, content)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, object), code, 0o600)
}
