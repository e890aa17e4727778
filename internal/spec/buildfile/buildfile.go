// Package buildfile reads the spline(...) calls of a BUILD file without Bazel.
//
// go.starlark.net runs the file, one statement at a time and under a step limit.
// A statement that needs Bazel, for a loaded value or a glob, fails. Whatever it
// might have assigned or changed is then unknown, and a spline that reads an
// unknown value is refused with the line. So a file may hold any other targets.
package buildfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"rules_spline/internal/spec/bounded"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/piecefile"
	"rules_spline/splines"
)

// Spline is one call of the spline macro.
type Spline struct {
	Name        string
	Declaration declaration.Declaration
	Options     Options
	// Sources are the BUILD file and its piece files.
	Sources []string
}

// Options are the emitter's attributes. The type converts to codegen.Options.
type Options struct {
	Lanes, Group   int
	Classes, Loads string
}

// Catalog returns the splines of //splines, in the order of their BUILD file.
func Catalog() ([]Spline, error) {
	all, err := parseAll("splines/BUILD.bazel", splines.BuildFile, func(path string) ([]byte, error) {
		return splines.PieceFiles.ReadFile(filepath.Base(path))
	})
	for i := range all {
		all[i].Sources = nil // embedded, not on disk
	}
	return all, err
}

// Parse returns every spline of a BUILD file, in order. Piece files are found
// relative to path.
func Parse(path string, text []byte) ([]Spline, error) { return parseAll(path, text, piecefile.Read) }

// reader returns the text of a piece file.
type reader func(path string) ([]byte, error)

func parseAll(path string, text []byte, read reader) ([]Spline, error) {
	found, err := evaluate(path, text)
	if err != nil {
		return nil, err
	}
	if len(found.unreadable) > 0 {
		return nil, found.unreadable[0]
	}
	all := make([]Spline, len(found.calls))
	for i, c := range found.calls {
		if all[i], err = c.spline(read); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Load returns the spline of the given name in the BUILD file at path.
func Load(path, name string) (Spline, error) {
	text, err := bounded.ReadFile(path, fileBytes)
	if err != nil {
		return Spline{}, err
	}
	found, err := evaluate(path, text)
	if err != nil {
		return Spline{}, err
	}
	var names []string
	for _, c := range found.calls {
		if c.name == name {
			return c.spline(piecefile.Read)
		}
		names = append(names, c.name)
	}
	message := fmt.Sprintf("%s declares no spline named %q", path, name)
	if len(names) > 0 {
		message += "; it has " + strings.Join(names, ", ")
	}
	return Spline{}, errors.Join(append([]error{errors.New(message)}, found.unreadable...)...)
}

// resolveLabel finds the source file that a label in the BUILD file at path names.
func resolveLabel(path, label string) (string, error) {
	folder := filepath.Dir(path)
	if strings.HasPrefix(label, "@") {
		return "", fmt.Errorf("%q is in another repository, which only Bazel can find", label)
	}
	rest, absolute := strings.CutPrefix(label, "//")
	if !absolute {
		return filepath.Join(folder, strings.TrimPrefix(label, ":")), nil
	}
	pkg, name, ok := strings.Cut(rest, ":")
	if !ok {
		name = filepath.Base(pkg)
	}
	root, err := filepath.Abs(folder)
	if err != nil {
		return "", err
	}
	for ; ; root = filepath.Dir(root) {
		for _, marker := range []string{"MODULE.bazel", "WORKSPACE", "WORKSPACE.bazel"} {
			if _, err := os.Stat(filepath.Join(root, marker)); err == nil {
				return filepath.Join(root, pkg, name), nil
			}
		}
		if root == filepath.Dir(root) {
			return "", fmt.Errorf("%q needs a workspace, and no folder above %s holds a WORKSPACE or MODULE.bazel", label, path)
		}
	}
}
