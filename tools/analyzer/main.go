// Command analyzer runs one stage of a spline's analysis, from files to files.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"

	"rules_spline/internal/analysis"
	"rules_spline/internal/host/output"
	"rules_spline/internal/spec/declaration"
	"rules_spline/internal/spec/piecefile"
)

const usage = `usage:
  analyzer pieces --declaration D.json [--piece-file F | --tensor-file F...] --out A1
  analyzer decompose --out A2 A1
  analyzer symmetry --out A3 A1 A2
  analyzer cover --out A4 A1 A2 A3
  analyzer order --out A5 [--summary NAME.json] A1 A2 A3 A4
  analyzer export --out NAME.pieces.json A1 A2 A3 A4 A5
Each takes --label //package:name, which starts its messages.`

func main() { os.Exit(run(os.Args[1:], os.Stderr)) }

// command is one invocation.
type command struct {
	name, label            string
	declaration, pieceFile string
	out, summary           string
	tensorFiles, artifacts []string
}

func run(args []string, messages io.Writer) int {
	c, err := parse(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(messages, usage)
		return 0
	}
	if err != nil {
		fmt.Fprintf(messages, "analyzer: %v\n%s\n", err, usage)
		return 2
	}
	if err := c.execute(); err != nil {
		fmt.Fprintf(messages, "%s: %v\n", c.label, err)
		return 1
	}
	return 0
}

func parse(args []string) (*command, error) {
	if len(args) == 0 {
		return nil, errors.New("no subcommand is given")
	}
	c := &command{name: args[0]}
	// Each subcommand reads the artifacts of the stages before it.
	inputs := slices.Index(append(analysis.Stages(), "export"), c.name)
	if slices.Contains([]string{"help", "-h", "--help"}, c.name) {
		return nil, flag.ErrHelp
	} else if inputs < 0 {
		return nil, fmt.Errorf("unknown subcommand %q", c.name)
	}
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&c.label, "label", "analyzer", "")
	flags.StringVar(&c.out, "out", "", "")
	switch c.name {
	case "pieces":
		flags.StringVar(&c.declaration, "declaration", "", "")
		flags.StringVar(&c.pieceFile, "piece-file", "", "")
		flags.Func("tensor-file", "", func(path string) error {
			c.tensorFiles = append(c.tensorFiles, path)
			return nil
		})
	case "order":
		flags.StringVar(&c.summary, "summary", "", "")
	}
	if err := flags.Parse(args[1:]); err != nil {
		return nil, err
	}
	switch c.artifacts = flags.Args(); {
	case len(c.artifacts) != inputs:
		return nil, fmt.Errorf("%s reads %d artifacts, but %d are given", c.name, inputs, len(c.artifacts))
	case c.out == "":
		return nil, errors.New("--out is required")
	case c.name == "pieces" && c.declaration == "":
		return nil, errors.New("--declaration is required")
	}
	return c, nil
}

func (c *command) execute() error {
	var artifacts [][]byte
	for _, path := range c.artifacts {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		artifacts = append(artifacts, data)
	}
	result, err := c.result(artifacts)
	if err != nil {
		return err
	}
	files := []output.File{output.Of(c.out, result)}
	if c.summary != "" {
		analysed, err := analysis.Load(append(artifacts, result))
		if err != nil {
			return err
		}
		summary, err := analysed.Summary().JSON()
		if err != nil {
			return err
		}
		files = append(files, output.Of(c.summary, summary))
	}
	return output.WriteAll(slices.Concat([]string{c.declaration, c.pieceFile}, c.tensorFiles, c.artifacts), files...)
}

func (c *command) result(artifacts [][]byte) ([]byte, error) {
	switch c.name {
	case "pieces":
		d, err := c.readDeclaration()
		if err != nil {
			return nil, err
		}
		return analysis.Start(d)
	case "export":
		analysed, err := analysis.Load(artifacts)
		if err != nil {
			return nil, err
		}
		return analysed.ExportPieces()
	}
	return analysis.Continue(artifacts)
}

func (c *command) readDeclaration() (d declaration.Declaration, err error) {
	attributes, err := os.ReadFile(c.declaration)
	if err != nil {
		return d, err
	}
	var pieces []byte
	if c.pieceFile != "" {
		if pieces, err = piecefile.Read(c.pieceFile); err != nil {
			return d, err
		}
	}
	var tensor [][]byte
	for _, path := range c.tensorFiles {
		factor, err := piecefile.Read(path)
		if err != nil {
			return d, err
		}
		tensor = append(tensor, factor)
	}
	return declaration.Parse(attributes, pieces, tensor...)
}
