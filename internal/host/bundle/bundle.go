// Package bundle lays a spline's files out in a folder that other build systems
// can use. Its CMake package and pkg-config file find the libraries relative to
// themselves, so the folder can be moved. Several splines can share one.
package bundle

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"rules_spline/internal/host/interrupt"
	"rules_spline/internal/host/output"
)

// Check reports a folder that cannot be made, so that a caller can ask before long work.
func Check(folder string) error {
	info, err := os.Stat(folder)
	switch {
	case folder == "":
		return errors.New("the output folder has no name")
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err == nil && !info.IsDir():
		return fmt.Errorf("cannot write into %s: it is not a folder", folder)
	}
	return err
}

// Write puts the files, whose names may have folders, into a folder. A new
// folder appears whole. In an old one, no file changes until all are written,
// and other files stay.
func Write(folder string, files map[string][]byte, inputs []string) error {
	folder = filepath.Clean(folder)
	if _, err := os.Stat(folder); err == nil {
		return writeInto(folder, files, inputs)
	}
	if err := os.MkdirAll(filepath.Dir(folder), 0o777); err != nil {
		return err
	}
	scratch, remove, err := interrupt.MkdirTemp(filepath.Dir(folder), ".spline-")
	if err != nil {
		return fmt.Errorf("cannot make %s: %w", folder, errors.Unwrap(err))
	}
	defer remove()
	// The scratch folder is private, and one inside it gets the usual permissions.
	draft := filepath.Join(scratch, "draft")
	if err := writeInto(draft, files, inputs); err != nil {
		return err
	}
	if err := os.Rename(draft, folder); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return writeInto(folder, files, inputs) // another run made it meanwhile
}

func writeInto(folder string, files map[string][]byte, inputs []string) error {
	var all []output.File
	for _, name := range slices.Sorted(maps.Keys(files)) {
		path := filepath.Join(folder, name)
		if err := interrupt.Whole(func() error { return os.MkdirAll(filepath.Dir(path), 0o777) }); err != nil {
			return err
		}
		all = append(all, output.Of(path, files[name]))
	}
	return output.WriteAll(inputs, all...)
}
