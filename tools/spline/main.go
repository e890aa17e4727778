// Spline interpolates volumes with the splines of rules_spline, and builds
// their libraries, without Bazel. docs/command-line.md is its manual.
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"rules_spline/internal/host/cache"
	"rules_spline/internal/host/interrupt"
	"rules_spline/internal/host/memory"
	"rules_spline/internal/host/startup"
)

func main() {
	startup.Finish(os.Args)
	interrupt.Watch()
	memory.Limit()
	root := newRoot()
	command, err := root.ExecuteC()
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "spline:", printable(err.Error()))
	if _, ok := errors.AsType[*cache.WriteError](err); ok {
		fmt.Fprintf(os.Stderr, "Set %s to a folder that you can write.\n", cacheVariable)
	}
	if _, ran := errors.AsType[runError](err); !ran {
		fmt.Fprintf(os.Stderr, "Run `%s --help` for its usage.\n", command.CommandPath())
		os.Exit(2)
	}
	os.Exit(1)
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "spline",
		Short: "Interpolate volumes with box and Voronoi splines, on any lattice",
		Long: `Interpolate volumes with box and Voronoi splines, on any lattice.

A SPLINE is a name from "spline list", or path/BUILD.bazel:name for your own.
The first use of one analyses it and compiles it, with LLVM or Zig. The result is cached.`,
		Example: `  spline render scan.nii -o scan.png
  spline resample moving.nii.gz -o moved.nii.gz --like fixed.nii.gz --transform affine.tfm
  spline resample scan.nii -o scan_bcc.nrrd --lattice bcc
  spline sample scan_bcc.nrrd points.csv --spline bcc_quintic --gradient
  spline build bcc_voronoi2 -o third_party/splines`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	c := &console{}
	root.PersistentFlags().BoolVarP(&c.quiet, "quiet", "q", false, "print no progress and no notes")
	for _, command := range []*cobra.Command{
		listCommand(c), infoCommand(c), compareCommand(c), buildCommand(c), sampleCommand(c),
		resampleCommand(c), renderCommand(c), viewCommand(c), cacheCommand(c),
	} {
		run := command.RunE
		command.RunE = func(command *cobra.Command, arguments []string) error {
			if err := run(command, arguments); err != nil {
				return runError{advise(err)}
			}
			return nil
		}
		root.AddCommand(command)
	}
	return root
}

// runError is the failure of a command whose arguments were well formed.
type runError struct{ error }

func (e runError) Unwrap() error { return e.error }
