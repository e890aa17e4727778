package toolchain

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"rules_spline/internal/host/interrupt"
)

// locate returns the absolute path of a tool that is given by a path or a name on PATH.
func locate(tool string) (string, error) {
	path, err := exec.LookPath(tool)
	if err != nil {
		return "", fmt.Errorf("cannot run a compiler tool: %w", err)
	}
	return filepath.Abs(path)
}

// run returns a tool's standard output. A relative tool is found from the
// current folder, though it runs in dir.
func run(ctx context.Context, dir string, input []byte, tool string, args ...string) ([]byte, error) {
	path, err := locate(tool)
	if err != nil {
		return nil, err
	}
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(ctx, path, args...)
	command.Dir, command.Env = dir, environment()
	command.Stdin, command.Stdout, command.Stderr = bytes.NewReader(input), &stdout, &stderr
	if err := interrupt.Run(command); err != nil {
		const mostBytes = 4000
		stderr.Truncate(min(stderr.Len(), mostBytes))
		return nil, fmt.Errorf("%s failed: %w\n%s", filepath.Base(tool), err, bytes.TrimSpace(stderr.Bytes()))
	}
	return stdout.Bytes(), nil
}

// environment is ours without the variables that change what a compiler writes.
func environment() []string {
	steering := []string{
		"CPATH", "C_INCLUDE_PATH", "LIBRARY_PATH", "LD_RUN_PATH", "DEPENDENCIES_OUTPUT", "PWD",
		"CCC_OVERRIDE_OPTIONS", "SDKROOT", "LINK", "_LINK_", "ZIG_LIB_DIR", "ZIG_LIBC",
	}
	variables := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.Contains(steering, name)
	})
	if os.Getenv("PATH") == "" {
		// The C compiler looks there for the assembler and the linker.
		variables = append(variables, "PATH=/usr/bin:/bin")
	}
	return append(variables, "LC_ALL=C")
}

func writeFiles[Content string | []byte](dir string, files map[string]Content) error {
	for file, content := range files {
		if !filepath.IsLocal(file) {
			return fmt.Errorf("the source file %q lies outside the sources' folder", file)
		}
		path := filepath.Join(dir, file)
		// After a signal, this would bring back the folder that was removed.
		if err := interrupt.Whole(func() error { return os.MkdirAll(filepath.Dir(path), 0o700) }); err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			return err
		}
	}
	return nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
