// Package native calls a generated CPU library from Go, without cgo. Every
// function may be called from many goroutines at once.
package native

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"rules_spline/internal/codegen/abi"
	"rules_spline/internal/host/interrupt"
	"rules_spline/internal/host/loader"
)

// Library is a loaded libNAME.so.
type Library struct {
	name    string
	handle  uintptr
	symbols map[string]uintptr
}

// Open loads the library of the spline called name.
func Open(path, name string) (*Library, error) {
	// A bare file name would send the loader to the system's folders.
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	handle, err := loader.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot load the library of %s: %w", name, err)
	}
	l := &Library{name: name, handle: handle, symbols: map[string]uintptr{}}
	for _, exported := range abi.Symbols(name) {
		if symbol, err := loader.Symbol(handle, exported); err == nil {
			l.symbols[strings.TrimPrefix(exported, name+"_")] = symbol
		}
	}
	if len(l.symbols) == 0 {
		_ = l.Close() // The wrong name is the fault to report.
		return nil, fmt.Errorf("%s is not the library of a spline called %s", path, name)
	}
	return l, nil
}

// Load is Open for a library that is in no file. Each call loads a copy of its
// own, which reads SPLINE_ISA anew.
func Load(shared []byte, name string) (*Library, error) {
	var file *os.File
	forget, err := interrupt.Temporary(func() (_ string, err error) {
		if file, err = os.CreateTemp("", "spline-*.so"); err != nil {
			return "", err
		}
		return file.Name(), nil
	})
	if err != nil {
		return nil, err
	}
	defer forget()
	defer os.Remove(file.Name())
	_, err = file.Write(shared)
	if err := errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	return Open(file.Name(), name)
}

// Close unloads the library. No call may be running.
func (l *Library) Close() error {
	if l.symbols == nil {
		return nil
	}
	l.symbols = nil
	return loader.Close(l.handle)
}

// Symbol returns the address of a function, such as "eval_f32", for callers that pass it to
// C or need arguments that slices cannot express.
func (l *Library) Symbol(function string) (uintptr, error) {
	symbol, found := l.symbols[function]
	if !found {
		return 0, fmt.Errorf("the library is closed, or lacks %s_%s", l.name, function)
	}
	return symbol, nil
}
