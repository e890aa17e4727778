package ondemand

import (
	"fmt"
	"path/filepath"
	"sync"

	"rules_spline/internal/codegen"
	"rules_spline/internal/host/cache"
	"rules_spline/internal/host/native"
	"rules_spline/internal/host/toolchain"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/spec/identifier"
)

// tools holds a function for each target that returns its toolchain and the
// toolchain's identity, which take several processes to find.
var tools sync.Map

func toolsFor(b codegen.Backend) (identified, error) {
	if b.Target() == nil {
		return identified{}, nil
	}
	find, _ := tools.LoadOrStore(b.Target(), sync.OnceValues(func() (t identified, err error) {
		if t.Toolchain, err = toolchain.Find(b.Target()); err == nil {
			t.identity, err = t.Identity()
		}
		return t, err
	}))
	return find.(func() (identified, error))()
}

type identified struct {
	toolchain.Toolchain
	identity string
}

// FindTools looks for this machine's compiler, so that a later call need not wait for that.
func FindTools() {
	if _, found := shipped(); !found {
		_, _ = toolsFor(codegen.Host()) // The call that needs the tools reports their absence.
	}
}

// Check reports that Compile would lack a tool, so that a caller can ask before the analysis.
func (c Compiler) Check(s buildfile.Spline, b codegen.Backend) error {
	_, err := toolsFor(b)
	if err != nil {
		if _, found := c.compiledBefore(s, b); found {
			return nil
		}
	}
	return err
}

// CheckLibrary is Check for Library and Load.
func (c Compiler) CheckLibrary(s buildfile.Spline) error {
	if _, found := shippedFolder(s); found {
		return nil
	}
	return c.Check(loadable(s), codegen.Host())
}

// Code is keyed by the identity of its compiler, which a machine without that
// compiler cannot ask for. So a second entry, keyed by all the rest, holds the
// identity of the first compiler that made the code.
const identityName = "identity"

func codeProduct(s buildfile.Spline, b codegen.Backend, identity string) []any {
	return []any{b.Name(), s.Name, s.Options, identity}
}

// compiledBefore returns the cached code of whichever compiler made it first.
func (c Compiler) compiledBefore(s buildfile.Spline, b codegen.Backend) (cache.Entry, bool) {
	get := func(identity string) (cache.Entry, bool) {
		key, err := keyOf(s, codeProduct(s, b, identity)...)
		if err != nil {
			return cache.Entry{}, false
		}
		return c.Cache.Get(key)
	}
	first, found := get(identityName)
	if !found {
		return cache.Entry{}, false
	}
	return get(string(first.Files[identityName]))
}

// Refusal is the emitter's reason why a target cannot run a spline.
type Refusal struct{ error }

// Compile returns the files of one back end. A CPU's include the summary.
func (u Unit) Compile(b codegen.Backend) (cache.Entry, error) {
	return u.compiler.compile(u.Spline, b, func() (Unit, error) { return u, nil })
}

// compile calls analysed only if the code is not in the cache.
func (c Compiler) compile(s buildfile.Spline, b codegen.Backend, analysed func() (Unit, error)) (cache.Entry, error) {
	t, lacking := toolsFor(b)
	if lacking != nil {
		if entry, found := c.compiledBefore(s, b); found {
			return entry, nil
		}
		// Code that the emitter refuses needs no compiler, and that is the better reason to give.
		if u, err := analysed(); err == nil && !b.Target().IsCPU() {
			if _, err := u.sources(b); err != nil {
				return cache.Entry{}, err
			}
		}
		return cache.Entry{}, lacking
	}
	entry, err := c.ensure(s, func() (cache.Files, error) {
		u, err := analysed()
		if err != nil {
			return nil, err
		}
		return u.make(b, t.Toolchain)
	}, codeProduct(s, b, t.identity)...)
	if err == nil && b.Target() != nil {
		_, err = c.ensure(s, func() (cache.Files, error) {
			return cache.Files{identityName: []byte(t.identity)}, nil
		}, codeProduct(s, b, identityName)...)
	}
	return entry, err
}

func (u Unit) sources(b codegen.Backend) (codegen.Files, error) {
	sources, err := codegen.Sources(u.Plan, u.Name, b, codegen.Options(u.Options))
	if err != nil {
		return nil, Refusal{err}
	}
	return sources, nil
}

func (u Unit) make(b codegen.Backend, t toolchain.Toolchain) (cache.Files, error) {
	defer u.compiler.Busy(fmt.Sprintf("compiling %s for %s", u.Name, b.Name()))()
	sources, err := u.sources(b)
	if err != nil {
		return nil, err
	}
	switch machine, main := b.Target(), b.MainFile(u.Name); {
	case machine == nil:
		return sources, nil
	case machine.IsCPU():
		shared, static, err := t.Library(u.Name, sources)
		if err != nil {
			return nil, err
		}
		summary, err := u.Summary.JSON()
		return cache.Files{
			main: sources[main], machine.SharedLibrary(u.Name): shared, machine.StaticLibrary(u.Name): static, SummaryFile(u.Name): summary,
		}, err
	default:
		text, err := t.PTX(sources[main])
		return cache.Files{u.Name + ".ptx": text}, err
	}
}

// loadable renames a spline whose header would hide one of the system's. Nobody
// includes the header of a library that is only loaded, so any name will do.
func loadable(s buildfile.Spline) buildfile.Spline {
	if identifier.CheckHeader(s.Name) != nil {
		s.Name += "_spline"
	}
	return s
}

// Library returns the path of a spline's shared library for this machine, and
// compiles it if need be. The summary lies beside it.
func (c Compiler) Library(s buildfile.Spline) (string, error) {
	if err := c.CheckLibrary(s); err != nil {
		return "", err
	}
	s = loadable(s)
	folder, found := shippedFolder(s)
	if !found {
		entry, err := c.compile(s, codegen.Host(), func() (Unit, error) { return c.Unit(s) })
		if err != nil {
			return "", err
		}
		folder = entry.Folder
	}
	return filepath.Abs(filepath.Join(folder, codegen.Host().Target().SharedLibrary(s.Name)))
}

// Load loads the library for this machine.
func (u Unit) Load() (*native.Library, error) {
	path, err := u.compiler.Library(u.Spline)
	if err != nil {
		return nil, err
	}
	return native.Open(path, loadable(u.Spline).Name)
}
