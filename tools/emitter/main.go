// Command emitter turns a spline's analysis into sources, and compiles them.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"rules_spline/internal/host/output"
)

const usage = `usage:
  emitter emit --name NAME --backend CPU|ptx --out SOURCES.tar [--header NAME.h] [OPTIONS] A1 A2 A3 A4 A5
  emitter emit --name NAME --backend inline|cuda|glsl|wgsl --out FILE [OPTIONS] A1 A2 A3 A4 A5
  emitter compile --name NAME --backend CPU TOOLS --shared libNAME.so --static libNAME.a SOURCES.tar
  emitter compile --name NAME TOOLS --ptx NAME.ptx SOURCES.tar
CPU is x86, aarch64, macos_x86, macos_aarch64 or windows_x86.
TOOLS is --zig ZIG, or for Linux and PTX --opt OPT --llc LLC --cc CC --ar AR.
A1 to A5 are the analyzer's artifacts. OPTIONS are --lanes, --group, --classes and --loads,
and --dump FILE, which writes the kernel graphs as text.
Each takes --label //package:name, which starts its messages.`

// subcommand declares its flags, and then works out the files to write.
type subcommand interface {
	declare(*flag.FlagSet)
	outputs(name string, inputs [][]byte) ([]output.File, error)
}

func main() {
	// Emitting makes much short-lived garbage. By default, a quarter of the time would go on collecting it.
	debug.SetGCPercent(300)
	os.Exit(run(os.Args[1:], os.Stderr))
}

func run(args []string, messages io.Writer) int {
	subcommands := map[string]subcommand{"emit": &emitCommand{}, "compile": &compileCommand{}}
	if len(args) == 0 || subcommands[args[0]] == nil {
		fmt.Fprintln(messages, usage)
		return 2
	}
	command, flags := subcommands[args[0]], flag.NewFlagSet(args[0], flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	label, name := flags.String("label", "emitter", ""), flags.String("name", "", "")
	command.declare(flags)
	if err := flags.Parse(args[1:]); err != nil {
		fmt.Fprintf(messages, "emitter: %v\n%s\n", err, usage)
		return 2
	}
	if err := execute(command, *name, flags.Args()); err != nil {
		fmt.Fprintf(messages, "%s: %v\n", *label, err)
		return 1
	}
	return 0
}

func execute(command subcommand, name string, paths []string) error {
	if name == "" {
		return errors.New("--name is required")
	}
	var inputs [][]byte
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		inputs = append(inputs, data)
	}
	files, err := command.outputs(name, inputs)
	if err != nil {
		return err
	}
	return output.WriteAll(paths, files...)
}
