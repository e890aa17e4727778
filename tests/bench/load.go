package main

import (
	"embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"

	"github.com/ebitengine/purego"

	"rules_spline/internal/host/loader"
	"rules_spline/internal/host/native"
	"rules_spline/tests/catalog"
)

//go:embed peers/*.c peers/*.h peers/*.cc peers/*.py
var peerSources embed.FS

func readBuilt(file string) ([]byte, error) {
	path, err := catalog.Find("splines/" + file)
	if err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

// library loads a spline of the catalog, until the next release.
func (b *bench) library(name string) (*native.Library, error) {
	shared, err := readBuilt("lib" + name + ".so")
	if err != nil {
		return nil, err
	}
	return b.load(shared, name)
}

func (b *bench) load(shared []byte, name string) (*native.Library, error) {
	l, err := native.Load(shared, name)
	if err == nil {
		b.onRelease(l.Close)
	}
	return l, err
}

// source is a file in peers/. It is compiled as the benchmark runs, for this very CPU.
type source struct {
	file string
	// headers are the built files of the catalog that it includes.
	headers, flags []string
}

// compiled returns a call of a function in a source. Each argument is an int or a slice.
func (b *bench) compiled(s source, function string, arguments ...any) (runner, error) {
	shared := filepath.Join(b.scratch, s.file+".so")
	if _, err := os.Stat(shared); err != nil {
		if err := b.compile(s, shared); err != nil {
			return nil, err
		}
	}
	handle, err := loader.Open(shared)
	if err != nil {
		return nil, err
	}
	symbol, err := loader.Symbol(handle, function)
	if err != nil {
		return nil, err
	}
	return timed(func() error {
		var pinner runtime.Pinner
		defer pinner.Unpin()
		words := make([]uintptr, len(arguments))
		for i, argument := range arguments {
			if value := reflect.ValueOf(argument); value.CanInt() {
				words[i] = uintptr(value.Int())
			} else {
				pinner.Pin(value.UnsafePointer())
				words[i] = value.Pointer()
			}
		}
		purego.SyscallN(symbol, words...)
		return nil
	}), nil
}

func (b *bench) compile(s source, shared string) error {
	words := []string{"-O3", "-march=native", "-shared", "-fPIC", "-o", shared, filepath.Join(b.scratch, "peers", s.file), "-lm"}
	for _, header := range s.headers {
		path, err := catalog.Find("splines/" + header)
		if err != nil {
			return err
		}
		words = append(words, "-I", filepath.Dir(path))
	}
	if out, err := exec.Command("gcc", slices.Concat(words, s.flags)...).CombinedOutput(); err != nil {
		return fmt.Errorf("compiling %s with gcc: %w\n%.2000s", s.file, err, out)
	}
	return nil
}
