//go:build unix

package interrupt

import (
	"os"
	"os/exec"
	"syscall"
	"time"
)

func startOwnGroup(command *exec.Cmd) { command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func signalGroup(leader *os.Process, s syscall.Signal) {
	_ = syscall.Kill(-leader.Pid, s) // The group may have ended already.
}

// endBy lets a shell see the signal, so that it leaves its loop too.
func endBy(s syscall.Signal) {
	if syscall.Kill(os.Getpid(), s) == nil {
		time.Sleep(time.Second)
	}
	os.Exit(128 + int(s)) // A container's first process is not ended by its own signal.
}
