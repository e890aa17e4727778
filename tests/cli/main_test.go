// Package cli runs the command line as a user does, outside the checkout, and
// compares what it gives with functions and geometry that are known exactly.
package cli

import (
	"bytes"
	"encoding/csv"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rules_spline/internal/math/near"
	"rules_spline/tests/catalog"
)

// binaryFolder holds a copy of the program, and sharedCache is the cache of most tests.
var binaryFolder, sharedCache string

// isBuiltByBazel is false under `go test`, whose program has no record of the catalog's figures.
var isBuiltByBazel = os.Getenv("TEST_SRCDIR") != ""

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp(os.Getenv("TEST_TMPDIR"), "cli")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	binaryFolder, sharedCache = folder, os.Getenv("SPLINE_CACHE")
	if sharedCache == "" {
		sharedCache = filepath.Join(folder, "cache")
	}
	install := exec.Command("go", "build", "-buildvcs=false", "-o", folder, "rules_spline/tools/spline")
	if isBuiltByBazel {
		built, err := catalog.Find("tools/spline/spline_/spline")
		if err != nil {
			log.Fatal(err)
		}
		install = exec.Command("cp", built, folder)
	}
	if out, err := install.CombinedOutput(); err != nil {
		log.Fatalf("%v\n%s", err, out)
	}
	m.Run()
}

// user is an empty folder, and the environment in which commands run there.
type user struct {
	*testing.T
	folder string
	env    []string
}

func newUser(t *testing.T) *user {
	return &user{t, t.TempDir(), []string{"PATH=" + binaryFolder + ":" + os.Getenv("PATH"), "SPLINE_CACHE=" + sharedCache}}
}

func (u *user) path(name string) string { return filepath.Join(u.folder, name) }

// command is a line for the shell.
func (u *user) command(line string) *exec.Cmd {
	command := exec.Command("/bin/sh", "-c", line)
	command.Dir, command.Env = u.folder, u.env
	return command
}

func (u *user) try(line string) (stdout, stderr string, err error) {
	var out, messages bytes.Buffer
	command := u.command(line)
	command.Stdout, command.Stderr = &out, &messages
	err = command.Run()
	return out.String(), messages.String(), err
}

// run returns the output of a command that must succeed.
func (u *user) run(line string) string {
	u.Helper()
	stdout, stderr, err := u.try(line)
	if err != nil {
		u.Fatalf("%s: %v\n%s%s", line, err, stdout, stderr)
	}
	return stdout
}

// refused returns the message of a command that must fail, name the cause, and change no file.
func (u *user) refused(line, cause string) string {
	u.Helper()
	const listing = "find . -type f -exec cksum {} + -o -print"
	before := u.run(listing)
	stdout, stderr, err := u.try(line)
	if err == nil || stdout != "" || !strings.Contains(stderr, cause) || strings.Contains(stderr, "goroutine ") {
		u.Errorf("%s: want a failure that says %q, got %v\n%s%s", line, cause, err, stdout, stderr)
	}
	if after := u.run(listing); after != before {
		u.Errorf("%s: the files changed from\n%s to\n%s", line, before, after)
	}
	return stderr
}

func (u *user) write(name string, content []byte) {
	u.Helper()
	if err := os.WriteFile(u.path(name), content, 0o644); err != nil {
		u.Fatal(err)
	}
}

func (u *user) read(name string) []byte {
	u.Helper()
	content, err := os.ReadFile(u.path(name))
	if err != nil {
		u.Fatal(err)
	}
	return content
}

// wantRows compares the CSV that a command prints, after its header.
func (u *user) wantRows(line string, tolerance float64, want ...[]float64) {
	u.Helper()
	records, err := csv.NewReader(strings.NewReader(u.run(line))).ReadAll()
	if err != nil || len(records) != len(want)+1 || records[0][0] != "value" {
		u.Fatalf("%s: got %d lines for %d points, %v", line, len(records), len(want), err)
	}
	for i, record := range records[1:] {
		if !slices.EqualFunc(record, want[i], func(text string, x float64) bool {
			got, err := strconv.ParseFloat(text, 64)
			return err == nil && near.Matches(got, x, tolerance)
		}) {
			u.Fatalf("%s: row %d is %v, want %v", line, i, record, want[i])
		}
	}
}
