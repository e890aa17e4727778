package interrupt

import (
	"os"
	"os/exec"
	"syscall"
)

// startOwnGroup has nothing to do, since a console sends Ctrl-C to every process in it.
func startOwnGroup(*exec.Cmd) {}

func signalGroup(leader *os.Process, _ syscall.Signal) {
	_ = leader.Kill() // It may have ended already.
}

func endBy(s syscall.Signal) { os.Exit(128 + int(s)) }
