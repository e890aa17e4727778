//go:build unix

package interrupt

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"testing"
)

const folderVariable = "INTERRUPT_TEST_FOLDER"

// TestMain also serves as the program that is interrupted. Its child has a
// child of its own, which keeps making the temporary folder again.
func TestMain(m *testing.M) {
	parent := os.Getenv(folderVariable)
	if parent == "" {
		os.Exit(m.Run())
	}
	Watch()
	folder, _, err := MkdirTemp(parent, "work")
	if err == nil {
		child := exec.Command("/bin/sh", "-c", `(echo ready; for i in $(seq 500); do mkdir -p "$0/more"; sleep 0.02; done; echo survived) & wait`, folder)
		child.Stdout = os.Stdout
		err = Run(child)
	}
	fmt.Println("went on:", err)
}

func TestASignalLeavesNoFileAndNoProcess(t *testing.T) {
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		// A signal that we catch reaches a child even if we were started with it ignored.
		signal.Notify(make(chan os.Signal, 1), s)
		defer signal.Reset(s)
		parent, program := t.TempDir(), exec.Command(os.Args[0])
		program.Env = append(os.Environ(), folderVariable+"="+parent)
		pipe, err := program.StdoutPipe()
		if err = errors.Join(err, program.Start()); err != nil {
			t.Fatal(err)
		}
		printed := bufio.NewReader(pipe)
		if line, _ := printed.ReadString('\n'); line != "ready\n" {
			t.Fatalf("the program printed %q", line)
		}
		if err := program.Process.Signal(s); err != nil {
			t.Fatal(err)
		}
		// The pipe closes once every process has ended.
		if rest, _ := io.ReadAll(printed); len(rest) > 0 {
			t.Errorf("after %v the program printed %q", s, rest)
		}
		_ = program.Wait()
		if status := program.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != s {
			t.Errorf("after %v the program ended with %v", s, program.ProcessState)
		}
		if left, _ := os.ReadDir(parent); len(left) > 0 {
			t.Errorf("%v left %v", s, left)
		}
	}
}
