package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// value is a flag that is checked as it is parsed. It remembers its text.
type value struct {
	kind, text string
	parse      func(text string) error
}

func (v *value) String() string { return v.text }
func (v *value) Type() string   { return v.kind }

func (v *value) Set(text string) error {
	v.text = text
	return v.parse(text)
}

// parsed returns a flag that stores what parse gives. An initial text, if there is one, is its default.
func parsed[T any](to *T, kind, initial string, parse func(string) (T, error)) *value {
	v := &value{kind: kind, parse: func(text string) (err error) {
		*to, err = parse(text)
		return err
	}}
	if initial != "" {
		if err := v.Set(initial); err != nil {
			panic(err) // the defaults are constants
		}
	}
	return v
}

func oneOf(choices ...string) func(string) (string, error) {
	return func(text string) (string, error) {
		if text = strings.ToLower(text); !slices.Contains(choices, text) {
			return "", fmt.Errorf("the choices are %s", strings.Join(choices, ", "))
		}
		return text, nil
	}
}

func choice(to *string, choices ...string) *value {
	return parsed(to, strings.Join(choices, "|"), *to, oneOf(choices...))
}

// fileName refuses the empty text that an unset shell variable leaves, which would pass for an absent flag.
func fileName(text string) (string, error) {
	if text == "" {
		return "", errors.New("it must name a file")
	}
	return text, nil
}

func finite(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, errors.New("it must be a finite number")
	}
	return x, nil
}

func positive(text string) (float64, error) {
	x, err := finite(text)
	if err != nil || x <= 0 {
		return 0, errors.New("it must be a number above 0")
	}
	return x, nil
}

func between[T int | float64](low, high T) func(string) (T, error) {
	return func(text string) (T, error) {
		x, err := finite(text)
		if err != nil || x < float64(low) || x > float64(high) {
			return 0, fmt.Errorf("it must be a number from %v to %v", low, high)
		}
		if float64(T(x)) != x {
			return 0, errors.New("it must be a whole number")
		}
		return T(x), nil
	}
}

// optional lets a flag's absence be told from any value.
func optional[T any](parse func(string) (T, error)) func(string) (*T, error) {
	return func(text string) (*T, error) {
		x, err := parse(text)
		return &x, err
	}
}

// listOf reads items with commas, spaces or any of the other separators between them.
func listOf[T any](separators string, parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) ([]T, error) {
		var items []T
		for _, word := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(", "+separators, r) }) {
			item, err := parse(word)
			if err != nil {
				return nil, fmt.Errorf("%q: %w", word, err)
			}
			items = append(items, item)
		}
		if items == nil {
			return nil, errors.New("it is empty")
		}
		return items, nil
	}
}

// sizes reads 64,64,32 or 64x64x32.
func sizes(most int) func(string) ([]int, error) { return listOf("xX×", between(1, most)) }

// takes checks the number of arguments. Names in brackets may be left out.
func takes(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, arguments []string) error {
		if len(arguments) > len(names) {
			return fmt.Errorf("unexpected argument %q", arguments[len(names)])
		}
		if rest := names[len(arguments):]; len(rest) > 0 && !strings.HasPrefix(rest[0], "[") {
			return fmt.Errorf("%s is missing", rest[0])
		}
		return nil
	}
}

func requiredOutput(command *cobra.Command, to *string, usage string) {
	command.Flags().StringVarP(to, "output", "o", "", usage+" (required)")
	cobra.CheckErr(command.MarkFlagRequired("output"))
}
