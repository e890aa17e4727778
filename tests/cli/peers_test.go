package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// The scripts run from here, so that they share the libraries that the other tests have compiled.
func TestAgainstPythonsLibraries(t *testing.T) {
	for _, script := range []string{"itk_test.py", "values_test.py"} {
		t.Run(script, func(t *testing.T) {
			path := os.Getenv("PYTHONPATH")
			if root := os.Getenv("SIMPLEITK_ROOT"); root != "" {
				var err error
				if path, err = filepath.Abs(filepath.Join("..", "..", filepath.Dir(root))); err != nil {
					t.Fatal(err)
				}
			}
			python := exec.Command("/usr/bin/python3", "-B", script)
			python.Env = append(newUser(t).env, "PYTHONPATH="+path, "TMPDIR="+t.TempDir())
			if out, err := python.CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, out)
			}
		})
	}
}
