package buildfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"rules_spline/internal/math/limit"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/identifier"
)

// call is a use of the macro. An attribute that could not be evaluated holds its error.
type call struct {
	path       string
	line       int
	name       string
	attributes map[string]any
}

// bazelAttributes are common to all rules, and do not change the spline.
var bazelAttributes = []string{
	"name", "visibility", "tags", "testonly", "deprecation", "features", "licenses",
	"compatible_with", "restricted_to", "target_compatible_with", "exec_compatible_with", "exec_properties",
}

func (c call) spline(read reader) (Spline, error) {
	s, err := c.decode(read)
	if err != nil {
		err = lineError{c.path, c.line, fmt.Sprintf("spline %q: %v", c.name, err)}
	}
	return s, err
}

func (c call) decode(read reader) (Spline, error) {
	if !identifier.Valid(c.name) {
		return Spline{}, errors.New("the name must be a C identifier, because it prefixes the library's functions")
	}
	s := Spline{Name: c.name, Sources: []string{c.path}}
	var pieces string
	var tensor []string
	declared := map[string]any{}
	for _, key := range slices.Sorted(maps.Keys(c.attributes)) {
		value := c.attributes[key]
		if value == nil || slices.Contains(bazelAttributes, key) {
			continue
		}
		err, _ := value.(error)
		if err != nil {
			return Spline{}, err
		}
		switch key {
		case "lattice", "directions", "voronoi", "voronoi_lattice", "sublattice", "moms", "metric":
			declared[key] = value
		case "pieces":
			err = assign(&pieces, key, value)
		case "tensor":
			tensor, err = labels(value)
		case "lanes":
			err = assign(&s.Options.Lanes, key, value)
		case "group":
			err = assign(&s.Options.Group, key, value)
		case "classes":
			err = assign(&s.Options.Classes, key, value)
		case "loads":
			err = assign(&s.Options.Loads, key, value)
		default:
			err = fmt.Errorf("unknown attribute %q", key)
		}
		if err != nil {
			return Spline{}, err
		}
	}
	pieceFile, err := c.readPieces(pieces, &s, read)
	if err != nil {
		return Spline{}, fmt.Errorf("pieces: %w", err)
	}
	var factors [][]byte
	for _, label := range tensor {
		factor, err := c.readPieces(label, &s, read)
		if err != nil {
			return Spline{}, fmt.Errorf("tensor: %w", err)
		}
		factors = append(factors, factor)
	}
	text, err := json.Marshal(declared)
	if err != nil {
		return Spline{}, err
	}
	s.Declaration, err = declaration.Parse(text, pieceFile, factors...)
	return s, err
}

func (c call) readPieces(label string, s *Spline, read reader) ([]byte, error) {
	if label == "" {
		return nil, nil
	}
	path, err := resolveLabel(c.path, label)
	if err != nil {
		return nil, err
	}
	s.Sources = append(s.Sources, path)
	return read(path)
}

// labels reads the attribute tensor.
func labels(value any) ([]string, error) {
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	var all []string
	for _, item := range items {
		if label, ok := item.(string); ok && label != "" {
			all = append(all, label)
		}
	}
	if len(all) == 0 || len(all) < len(items) || len(all) > limit.Dimension.Most {
		return nil, errors.New("tensor must be the label of a piece file, or a list of one for each axis")
	}
	return all, nil
}

func assign[T int | string](to *T, key string, value any) error {
	typed, ok := value.(T)
	if !ok {
		return fmt.Errorf("%s must be of type %T", key, *to)
	}
	*to = typed
	return nil
}
