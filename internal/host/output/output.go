// Package output writes a user's files whole or not at all, and never over the
// files that they were made from. The content goes to a temporary file in the
// same folder, which takes the final name only once it is complete. A signal
// removes it, in a program that calls interrupt.Watch.
package output

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"rules_spline/internal/host/interrupt"
)

// File is one output and the function that gives its content.
type File struct {
	Path string
	Fill func(io.Writer) error
}

// Of is a file whose content is at hand.
func Of(path string, content []byte) File {
	return File{path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	}}
}

// Check reports why path cannot be written, so that a caller can ask before it
// starts on long work. A link to an input counts as that input.
func Check(path string, inputs []string) error {
	if path == "" {
		return errors.New("the output has no name")
	}
	existing, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return fmt.Errorf("cannot write %s: the folder %s does not exist", path, filepath.Dir(path))
		}
		return nil
	}
	if err != nil {
		return failure(path, err)
	}
	if existing.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder", path)
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && os.SameFile(existing, info) {
			return fmt.Errorf("cannot write %s: it would replace the input %s; choose another name", path, input)
		}
	}
	return nil
}

// Write writes one file.
func Write(path string, inputs []string, fill func(io.Writer) error) error {
	return WriteAll(inputs, File{path, fill})
}

// WriteAll writes files that belong together. None takes its name until all
// are complete, and they then do so in the order given.
func WriteAll(inputs []string, files ...File) error {
	for _, file := range files {
		if err := Check(file.Path, inputs); err != nil {
			return err
		}
	}
	commits := make([]func() error, len(files))
	for i, file := range files {
		draft, err := open(file.Path)
		if err != nil {
			return failure(file.Path, err)
		}
		defer draft.discard()
		buffer := bufio.NewWriterSize(draft, 1<<16)
		if err := file.Fill(buffer); err != nil {
			return failure(file.Path, err)
		}
		if err := buffer.Flush(); err != nil {
			return failure(file.Path, err)
		}
		commits[i] = draft.commit
	}
	return interrupt.Whole(func() error {
		for i, commit := range commits {
			if err := commit(); err != nil {
				return failure(files[i].Path, err)
			}
		}
		return nil
	})
}

// draft is an output that is being written. After commit, discard does nothing.
type draft struct {
	*os.File
	commit, discard func() error
}

func open(path string) (draft, error) {
	// Renaming over a pipe or a device would destroy it.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		stream, err := os.OpenFile(path, os.O_WRONLY, 0)
		return draft{stream, stream.Close, stream.Close}, err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	var d draft
	forget, err := interrupt.Temporary(func() (_ string, err error) {
		if d, err = openBeside(path); err != nil {
			return "", err
		}
		return d.Name(), nil
	})
	return draft{d.File, d.commit, func() error { defer forget(); return d.discard() }}, err
}

// failure names the output, and not the temporary file, which means nothing to a user.
func failure(path string, err error) error {
	if pathError, ok := err.(*fs.PathError); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
