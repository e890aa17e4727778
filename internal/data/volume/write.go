package volume

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rules_spline/internal/host/output"
	"rules_spline/internal/plan"
)

// WriteOptions holds the choices that the output's name does not make.
type WriteOptions struct {
	// Type is the stored type. The default is the one that holds the
	// samples. Integer types round to the nearest, ties to even, and clamp.
	Type Type
	// Inputs are files to protect, besides the volume's own sources.
	Inputs []string
	// Note is told what the file will not hold: parts of the input's header, and values that are clamped.
	Note func(message string)
}

var outputExtensions = []string{".nrrd", ".nhdr", ".nii", ".nii.gz", ".npy"}

// Write saves a volume in the format that the path's extension names.
func Write(path string, v *Volume, options WriteOptions) error {
	inputs := slices.Concat(v.Sources, options.Inputs)
	if err := CheckOutput(path, v.Layout, inputs); err != nil {
		return err
	}
	stored := cmp.Or(options.Type, v.Held())
	if stored == Float16 {
		return fmt.Errorf("cannot write %s: %s can only be read; the output types are %s", path, stored, strings.Join(TypeNames(), ", "))
	}
	if err := v.Check(); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	d := newDraft(v, stored)
	files, format, err := d.files(path)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	if err := output.WriteAll(inputs, files...); err != nil || options.Note == nil {
		return err
	}
	for _, note := range d.allNotes(format) {
		options.Note(note)
	}
	return nil
}

// CheckOutput makes Write's refusals that do not depend on the samples, so that
// a caller can ask before it computes them.
func CheckOutput(path string, layout plan.Lattice, inputs []string) error {
	switch extension := outputExtension(path); {
	case extension == "":
		return fmt.Errorf("cannot write %s: the name must end in one of %s", path, strings.Join(outputExtensions, ", "))
	case extension == ".nhdr":
		if strings.ContainsAny(filepath.Base(path), "\r\n") {
			return fmt.Errorf("cannot write %q: a detached header cannot name a data file with a line break", path)
		}
		if err := checkDataFile(path, inputs); err != nil {
			return err
		}
	case extension != ".nrrd" && !(&Volume{Layout: layout}).IsCartesian():
		return fmt.Errorf("cannot write %s: only NRRD can hold a lattice that is not Cartesian; end the name in .nrrd", path)
	}
	return output.Check(path, inputs)
}

func outputExtension(path string) string {
	for _, extension := range outputExtensions {
		if hasSuffixFold(path, extension) {
			return extension
		}
	}
	return ""
}

func detachedDataPath(header string) string { return header[:len(header)-len(".nhdr")] + ".raw" }

// checkDataFile lets a detached header replace only its own data.
func checkDataFile(header string, inputs []string) error {
	data := detachedDataPath(header)
	if err := output.Check(data, inputs); err != nil {
		return err
	}
	existing, err := os.Stat(data)
	if err != nil {
		return nil
	}
	if old, err := readHeader(header, ReadOptions{}); err == nil && len(old.storage.files) == 1 {
		if own, err := os.Stat(old.storage.files[0]); err == nil && os.SameFile(existing, own) {
			return nil
		}
	}
	return fmt.Errorf("cannot write %s: its samples would replace %s, which is not that header's data; choose another name, or remove it", header, data)
}

// files returns the outputs, and the format's name.
func (d *draft) files(path string) (files []output.File, format string, err error) {
	var head []byte
	whole := func(w io.Writer) error {
		if _, err := w.Write(head); err != nil {
			return err
		}
		return d.writeSamples(w)
	}
	switch outputExtension(path) {
	case ".nrrd":
		head, format = []byte(d.nrrdHeader()+"\n"), "NRRD"
	case ".nhdr":
		data := detachedDataPath(path)
		text := fmt.Appendf(nil, "%sdata file: ./%s\n", d.nrrdHeader(), filepath.Base(data))
		return []output.File{{Path: data, Fill: whole}, output.Of(path, text)}, "NRRD", nil
	case ".npy":
		head, format = d.npyHeader(), "NPY"
	case ".nii.gz":
		whole = gzipped(gzipLevel(d.Bytes()), whole)
		fallthrough
	case ".nii":
		head, err = d.niftiHeader()
		format = "NIfTI"
	}
	return []output.File{{Path: path, Fill: whole}}, format, err
}
