package cli

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"rules_spline/internal/codegen/target"
	"rules_spline/internal/host/toolchain"
)

const sampleHat = "spline sample line.raw p.csv --shape 2 --type uint8 --spline .:hat"

// newColdUser has an empty cache, and an llc that runs a line of shell before it compiles.
func newColdUser(t *testing.T, beforeCompiling string) *user {
	u := newUser(t)
	u.declare()
	u.write("line.raw", []byte{10, 20})
	u.write("p.csv", []byte("0.25\n"))
	tools, err := toolchain.FindLLVM(target.Host())
	if err != nil {
		t.Fatal(err)
	}
	u.env = []string{"PATH=" + u.path("bin") + ":" + binaryFolder + ":" + os.Getenv("PATH"), "HOME=" + u.folder, "TMPDIR=" + t.TempDir()}
	u.write("llc", fmt.Appendf(nil, "#!/bin/sh\nif [ \"$1\" = --version ]; then echo \"LLVM version 99.$PATCH\"; exit; fi\n%s\nexec '%s' \"$@\"\n", beforeCompiling, tools.Llc))
	u.run("mkdir bin && chmod +x llc && mv llc bin/llc-99 && ln -s '" + tools.Opt + "' bin/opt-99")
	return u
}

func TestTheCacheCompilesEachThingOnce(t *testing.T) {
	u := newColdUser(t, `echo >> "$HOME/calls"`)
	var runs []*exec.Cmd
	for i := range 3 {
		runs = append(runs, u.command(fmt.Sprintf("%s > %d.csv", sampleHat, i)))
		if err := runs[i].Start(); err != nil {
			t.Fatal(err)
		}
	}
	for i, run := range runs {
		if err := run.Wait(); err != nil {
			t.Errorf("run %d: %v", i, err)
		}
	}
	for i := range runs {
		u.wantRows(fmt.Sprintf("cat %d.csv", i), 0, []float64{12.5})
	}
	once := len(u.read("calls"))
	for _, c := range []struct {
		change   string
		compiles bool
		want     float64
	}{
		{"true", false, 12.5},
		{"export PATCH=1", true, 12.5},
		{`for f in .cache/rules_spline/*/*.so .cache/rules_spline/*/0; do echo damage > "$f"; done`, true, 12.5},
		{`sed -i 's/\[\[1\]\] \* 2/[[1]]/' BUILD.bazel`, true, 10},
		{"spline cache --clear > cleared", true, 10},
	} {
		u.wantRows(": > calls && "+c.change+" && "+sampleHat, 0, []float64{c.want})
		if calls := len(u.read("calls")); calls != map[bool]int{true: once}[c.compiles] || once == 0 {
			t.Errorf("after %s: llc ran %d times, and %d for three runs at once", c.change, calls, once)
		}
	}
	if text := string(u.read("cleared")); !strings.Contains(text, " 0 entries") {
		t.Errorf("clearing the cache left %s", text)
	}
}

func TestAWarmCacheNeedsNoCompiler(t *testing.T) {
	u := newUser(t)
	u.declare()
	u.write("line.raw", []byte{10, 20})
	u.write("p.csv", []byte("0.25\n"))
	u.env = append(u.env, "SPLINE_CACHE="+t.TempDir())
	bare := "PATH='" + binaryFolder + "' "
	u.refused(bare+sampleHat, "pip install ziglang")
	u.run(`test -f "$(spline cache .:hat)"`)
	u.wantRows(bare+sampleHat, 0, []float64{12.5})
	u.run(bare + "spline build .:hat -o out --target cpu && test -f out/libhat.a")
	// Another declaration must not get the library of the first.
	u.run(`sed -i 's/\[\[1\]\] \* 2/[[1]]/' BUILD.bazel`)
	u.refused(bare+sampleHat, "pip install ziglang")
}

func TestAKilledRunLeavesTheCacheSound(t *testing.T) {
	// In the middle of the compilation, llc kills the run and then itself.
	u := newColdUser(t, `[ -z "$DOOMED" ] || kill -KILL $PPID 0`)
	doomed := u.command("DOOMED=1 exec " + sampleHat + " -o out.csv")
	doomed.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if exit, ok := errors.AsType[*exec.ExitError](doomed.Run()); !ok || exit.Exited() {
		t.Fatalf("the run was not killed: %v", exit)
	}
	u.wantRows("test ! -e out.csv && "+sampleHat, 0, []float64{12.5})
}
