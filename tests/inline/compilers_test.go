package inline

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"rules_spline/tests/catalog"
)

// The C compiler links even the C++ build, so neither libm nor a C++ library is there to lean on.
func TestHeadersMeetAndLinkNothing(t *testing.T) {
	const strict = "-pedantic -Wall -Wextra -Wconversion -Wshadow -Werror "
	source, headers := catalog.File(t, "tests/inline/testdata/together.c"), filepath.Dir(catalog.Path(t, "bcc_linear_inline.h"))
	for _, flags := range []string{
		"-xc -std=c99 -O0",
		"-xc -std=c99 -O3 -march=native",
		"-xc -std=c99 -O2 -ffast-math",
		"-xc -std=c11 -O1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover",
		"-xc++ -std=c++11 -Os -march=native",
	} {
		t.Run(flags, func(t *testing.T) {
			program := filepath.Join(t.TempDir(), "together")
			if out, err := exec.Command("cc", append(strings.Fields(strict+flags), "-I", headers, source, "-o", program)...).CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, out)
			}
			run := exec.Command(program)
			run.Env = []string{"ASAN_OPTIONS=detect_leaks=0"}
			const want = "16.25 1 10 16.25 -1 10 6.09375 2.03125 6 8 8 10 7\n"
			if got, err := run.CombinedOutput(); err != nil || string(got) != want {
				t.Errorf("got %q, %v; want %q", got, err, want)
			}
		})
	}
}
