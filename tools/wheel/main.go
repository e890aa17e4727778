// Command wheel makes the folder `catalog` of the Python package: the `spline`
// program, each spline's library, summary and analysis, and the table of names.
// python/hatch_build.py puts that folder into the wheel.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"

	"rules_spline/internal/host/interrupt"
)

const usage = `usage:
  wheel names
  wheel catalog --out FOLDER [--machine TARGET] [--only NAME,...] [--program FILE] [--analyses FOLDER --libraries FOLDER]
names prints names.json; catalog builds whatever it is not given, and then runs in the repository's root`

func main() {
	interrupt.Watch()
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "wheel:", err)
		os.Exit(1)
	}
}

func run(arguments []string) error {
	if len(arguments) == 1 && arguments[0] == "names" {
		text, err := names()
		if err == nil {
			_, err = os.Stdout.Write(text)
		}
		return err
	}
	if len(arguments) == 0 || arguments[0] != "catalog" {
		return errors.New(usage)
	}
	var r request
	flags := flag.NewFlagSet("catalog", flag.ExitOnError)
	flags.StringVar(&r.out, "out", "", "the folder to make")
	flags.StringVar(&r.machine, "machine", "", "the CPU target, if it is not this machine")
	flags.StringVar(&r.only, "only", "", "the splines to put in, if not all")
	flags.StringVar(&r.program, "program", "", "the spline program, built for the machine")
	flags.StringVar(&r.analyses, "analyses", "", "where the rules have put the summaries and analyses")
	flags.StringVar(&r.libraries, "libraries", "", "where the rules have put the machine's libraries")
	_ = flags.Parse(arguments[1:]) // It exits on an error.
	if r.out == "" || flags.NArg() > 0 || (r.analyses == "") != (r.libraries == "") {
		return errors.New(usage)
	}
	return r.write()
}
