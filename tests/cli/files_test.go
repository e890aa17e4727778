package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

func digits(p []float64) float64 { return p[0] + 100*p[1] + 10000*p[2] }

func TestAPointsHeaderIsUnderstoodOrRefused(t *testing.T) {
	u := newUser(t)
	u.save("a.nrrd", plain(6, 6, 6), digits)
	u.run("spline resample a.nrrd -o ras.nii -s linear")
	for _, text := range []string{`l,p,s\n3,4,2`, `posZ,posY,posX\n2,-4,-3`, `# CoordinateSystem = LPS\n# columns = id,x,y,z\n1,3,4,2`} {
		u.wantRows(fmt.Sprintf("printf '%s' | spline sample ras.nii - -s linear", text), 1e-6, []float64{20403})
	}
	u.refused(`printf 'k,j,i\n2,4,3' | spline sample ras.nii - -s linear`, "give --index")
	u.refused(`printf 'slice,row,col\n2,4,3' | spline sample ras.nii - -s linear`, "which column is which axis")
}

func TestRawCosetsNeedOnlyTheirLattice(t *testing.T) {
	u := newUser(t)
	u.write("a.raw", []byte(strings.Repeat("\x01", 64)+strings.Repeat("\x02", 64)))
	const sample = "printf '2,2,2\n3,3,3' | spline sample a.raw - --index --type uint8 --input-lattice bcc -s bcc_linear --shape "
	u.wantRows(sample+"4,4,4,2", 1e-6, []float64{1}, []float64{2})
	u.refused(sample+"4,4,2,4", "has 2 cosets, but the file has 4")
}

func TestNotesOnFilesNameTheFlag(t *testing.T) {
	u := newUser(t)
	u.save("series.nrrd", plain(3, 3, 3, 2), digits)
	u.save("sheared.nrrd", oblique, digits)
	for line, flag := range map[string]string{
		"spline render series.nrrd -o a.png":              "--frame",
		"spline resample sheared.nrrd -o a.nii -s linear": "--orthogonal",
	} {
		if _, stderr, _ := u.try(line); !strings.Contains(stderr, "Note: ") || !strings.Contains(stderr, flag) {
			t.Errorf("%s: want a note that names %s, got %q", line, flag, stderr)
		}
	}
}

// interrupt signals a command as soon as a path that matches has appeared in the user's folder.
func (u *user) interrupt(line, pattern string, signal syscall.Signal) {
	u.Helper()
	const listing = "find . -path ./cache -prune -o -print"
	before, command := u.run(listing), u.command("exec "+line)
	if err := command.Start(); err != nil {
		u.Fatal(err)
	}
	ended := make(chan error, 1)
	go func() { ended <- command.Wait() }()
	for found := []string(nil); found == nil; found, _ = filepath.Glob(u.path(pattern)) {
		select {
		case err := <-ended:
			u.Fatalf("%s ended before it made %s: %v", line, pattern, err)
		case <-time.After(time.Millisecond):
		}
	}
	if err := command.Process.Signal(signal); err != nil {
		u.Fatal(err)
	}
	if err := <-ended; command.ProcessState.Sys().(syscall.WaitStatus).Signal() != signal {
		u.Errorf("%s: after %v it ended with %v", line, signal, err)
	}
	if after := u.run(listing); after != before {
		u.Errorf("%s: %v changed the files from\n%s to\n%s", line, signal, before, after)
	}
}

func TestAnInterruptionLeavesNothing(t *testing.T) {
	u := newUser(t)
	u.save("a.nrrd", oblique, digits)
	if err := os.Mkdir(u.path("tmp"), 0o700); err != nil {
		t.Fatal(err)
	}
	u.env = append(u.env, "TMPDIR="+u.path("tmp"))
	u.interrupt("spline resample a.nrrd -o b.nii.gz -s linear --size 256,256,256 --output-type float64", ".b.nii.gz*", syscall.SIGTERM)
	u.env = append(u.env, "SPLINE_CACHE="+u.path("cache"))
	u.interrupt("spline build cc2_voronoi1 -t cpu -o lib", "tmp/spline-compile-*/*", syscall.SIGTERM)
}

func TestAJobPastAMemoryLimitIsRefusedInOneLine(t *testing.T) {
	u := newUser(t)
	u.save("a.nrrd", plain(4, 4, 4), digits)
	const resample = "spline resample a.nrrd -o b.nrrd -q -s linear --size "
	u.run(resample + "8,8,8")
	for _, limit := range []string{"ulimit -v", "ulimit -d"} {
		u.run(limit + " 3000000; GOMAXPROCS=2 " + resample + "100,100,100")
		if message := u.refused(limit+" 3000000; GOMAXPROCS=2 "+resample+"1000,1000,800", "not enough memory"); strings.Count(message, "\n") != 1 {
			t.Errorf("under %s the message is %q", limit, message)
		}
	}
	// The 4 GiB that Starlark would reserve stay free for volumes.
	_, left, _ := strings.Cut(u.refused("ulimit -v 7000000; GOMAXPROCS=2 "+resample+"2000,2000,1000", "not enough memory"), "leaves ")
	if mebibytes, _ := strconv.Atoi(strings.TrimSuffix(left, " MiB\n")); mebibytes < 4096 {
		t.Errorf("a limit of nearly 7 GiB leaves %q", left)
	}
}
