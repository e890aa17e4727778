// Bench times the built catalog against other code for the same jobs, and prints
// tables in Markdown. docs/performance.md gives the method.
package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rules_spline/internal/spec/buildfile"
	"rules_spline/tests/catalog"
)

type bench struct {
	report
	splines []buildfile.Spline
	// rows has the keys of the chosen jobs, or is nil for all.
	rows                  []string
	sites, points, rounds int
	python                string
	// other is the folder of libraries to compare with.
	other string
	// page is the manual's page, whose tables are to be rewritten.
	page string
	// scratch is a folder for what the benchmark compiles and writes.
	scratch string
	// held undoes what the present row has loaded or started.
	held []func() error
}

type section struct {
	name string
	run  func(*bench) error
}

var sections = []section{
	// First, since a child's peak memory is never reported below its parent's.
	{"generation", (*bench).generation},
	{"machine", (*bench).machine},
	{"peers", (*bench).peers},
	{"catalog", (*bench).catalog},
	{"against", (*bench).against},
	{"ptx", (*bench).ptx},
	{"imports", (*bench).imports},
}

func main() {
	var b bench
	var all, keys, chosen, names []string
	for _, s := range sections {
		all = append(all, s.name)
	}
	for _, j := range jobs {
		keys = append(keys, j.key)
	}
	command := &cobra.Command{
		Use:   "bench",
		Short: "Time the catalog's libraries against other code for the same jobs",
		Long: "Time the catalog's libraries against other code for the same jobs.\n" +
			"SPLINE_ARTIFACTS=DIR in the environment takes the built files from that folder.",
		Example: "  ./bazelw run //tests/bench -- --rows slice,zoom-cubic\n" +
			"  SPLINE_ARTIFACTS=DIR go run ./tests/bench --splines bcc_quintic --against OLDER_DIR",
		Args:          cobra.NoArgs,
		SilenceUsage:  true,
		SilenceErrors: true,
		RunE: func(*cobra.Command, []string) error {
			if err := errors.Join(known("section", chosen, all), known("row", b.rows, keys), b.choose(names)); err != nil {
				return err
			}
			if chosen == nil {
				chosen = b.impliedSections(names != nil)
			}
			if slices.Contains(chosen, "against") != (b.other != "") {
				return errors.New("the section against and the flag --against need each other")
			}
			return b.run(slices.DeleteFunc(sections, func(s section) bool { return !slices.Contains(chosen, s.name) }))
		},
	}
	flags := command.Flags()
	flags.StringSliceVar(&chosen, "sections", nil, "what to print, of "+strings.Join(all, ", ")+" (default machine, peers and catalog, or what the other flags ask for)")
	flags.StringSliceVar(&b.rows, "rows", nil, "the rows of the peers section, of "+strings.Join(keys, ", ")+" (default all)")
	flags.StringSliceVar(&names, "splines", nil, "the splines of the other sections (default those with reference values)")
	flags.IntVar(&b.sites, "sites", 2_000_000, "the size of the volume in the catalog and against sections")
	flags.IntVar(&b.points, "points", 1<<18, "the points in one timing of those sections")
	flags.IntVar(&b.rounds, "rounds", 11, "the timings of each side, for each figure")
	flags.StringVar(&b.python, "python", "/usr/bin/python3", "the interpreter that has scipy, SimpleITK and OpenCV")
	flags.StringVar(&b.other, "against", "", "compare each library with that in this folder")
	flags.StringVar(&b.page, "update", "", "rewrite the tables in this page, which is docs/performance.md")
	command.MarkFlagsMutuallyExclusive("update", "rows")
	command.MarkFlagsMutuallyExclusive("update", "splines")
	if err := command.Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// impliedSections is what to print where the user has named none.
func (b *bench) impliedSections(splinesNamed bool) []string {
	implied := []string{"machine"}
	if b.rows != nil || b.other == "" && !splinesNamed {
		implied = append(implied, "peers")
	}
	if b.other != "" {
		return append(implied, "against")
	}
	if b.rows == nil || splinesNamed {
		implied = append(implied, "catalog")
	}
	return implied
}

func known(kind string, asked, all []string) error {
	for _, name := range asked {
		if !slices.Contains(all, name) {
			return fmt.Errorf("unknown %s %q; the known ones are %s", kind, name, strings.Join(all, ", "))
		}
	}
	return nil
}

func (b *bench) choose(names []string) error {
	splines, err := buildfile.Catalog()
	if err != nil {
		return err
	}
	var all []string
	for _, spline := range splines {
		all = append(all, spline.Name)
		if names == nil && slices.Contains(catalog.All, spline.Name) || slices.Contains(names, spline.Name) {
			b.splines = append(b.splines, spline)
		}
	}
	return known("spline", names, all)
}

func (b *bench) run(chosen []section) (err error) {
	// The tricubic of peers/by_hand.c indexes with an int.
	const most = 2_000_000_000
	if min(b.sites, b.points, b.rounds) < 1 || max(b.sites, b.points) > most {
		return fmt.Errorf("--sites, --points and --rounds must be from 1 to %d", most)
	}
	paths := []*string{&b.page, &b.other}
	if filepath.Base(b.python) != b.python {
		paths = append(paths, &b.python)
	}
	for _, path := range paths {
		if *path != "" && !filepath.IsAbs(*path) {
			*path = filepath.Join(os.Getenv("BUILD_WORKING_DIRECTORY"), *path)
		}
	}
	page, err := b.readPage(chosen)
	if err != nil {
		return err
	}
	if b.scratch, err = os.MkdirTemp("", "spline-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	if err := os.CopyFS(b.scratch, peerSources); err != nil {
		return err
	}
	for _, s := range chosen {
		b.text.Reset()
		if err := s.run(b); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		page, _ = refresh(page, s.name, b.text.String()+"\n")
	}
	if b.page == "" {
		return nil
	}
	return os.WriteFile(b.page, []byte(page), 0o644)
}

// readPage returns the page to update, if any. It must have a place for every chosen section.
func (b *bench) readPage(chosen []section) (string, error) {
	if b.page == "" {
		return "", nil
	}
	page, err := os.ReadFile(b.page)
	if err != nil {
		return "", err
	}
	for _, s := range chosen {
		if _, found := refresh(string(page), s.name, ""); !found {
			return "", fmt.Errorf("%s has no place for the section %s", b.page, s.name)
		}
	}
	return string(page), nil
}

func (b *bench) onRelease(undo func() error) { b.held = append(b.held, undo) }

// release ends a row. It also collects the row's garbage, so that the collector stays out of the next one's timings.
func (b *bench) release() {
	for _, undo := range b.held {
		_ = undo() // The row has been measured, or has failed already.
	}
	b.held = nil
	runtime.GC()
}

func (b *bench) machine() error {
	cpu := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo")
	if match := regexp.MustCompile(`cpu family\s*: (.*)\nmodel\s*: (.*)\nmodel name\s*: (.*)`).FindSubmatch(info); match != nil {
		cpu = fmt.Sprintf("%s (family %s, model %s)", match[3], match[1], match[2])
	}
	b.printf("\nMeasured on one core of: %s. Each figure is the median of %d rounds.\n", cpu, b.rounds)
	return nil
}
