// Package interrupt tidies up when a signal ends the program, which runs no
// deferred call. Whatever makes a temporary file or starts a process does so
// through this package, so that Watch knows of it.
package interrupt

import (
	"os"
	"os/exec"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

var (
	// running is shared by the steps that a signal must not cut short. A signal
	// takes it for good, so that nothing new is made while the rest is removed.
	running  sync.RWMutex
	watching atomic.Bool
	// paths is a set of strings, and children maps each process to a channel that closes when it has ended.
	paths, children sync.Map
)

// Watch makes SIGINT, SIGTERM and SIGHUP stop the child processes and remove
// the temporary files. The program then ends by that signal, as it would have.
func Watch() {
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(caught, s)
		}
	}
	watching.Store(true)
	go func() {
		s := <-caught
		running.Lock()
		stopChildren()
		for path := range paths.Range {
			_ = os.RemoveAll(path.(string)) // Nobody is left to tell.
		}
		signal.Reset(s)
		endBy(s.(syscall.Signal))
	}()
}

// stopChildren asks first, so that a compiler can remove its own temporary files.
func stopChildren() {
	const patience = time.Second
	for _, s := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		for process := range children.Range {
			signalGroup(process.(*os.Process), s)
		}
		deadline := time.Now().Add(patience)
		for process, ended := range children.Range {
			select {
			case <-ended.(chan struct{}):
				children.Delete(process)
			case <-time.After(time.Until(deadline)):
			}
		}
	}
}

// Whole runs a short step that a signal waits for. Once a signal has come, it
// never returns. The step must not call this package.
func Whole(step func() error) error {
	running.RLock()
	defer running.RUnlock()
	return step()
}

// Temporary makes a file or a folder that a signal removes, until forget is called.
func Temporary(create func() (path string, err error)) (forget func(), err error) {
	var path string
	err = Whole(func() (err error) {
		if path, err = create(); err == nil {
			paths.Store(path, nil)
		}
		return err
	})
	return func() {
		// Waiting here keeps the program from ending first, with an error about what a signal removed.
		_ = Whole(func() error { paths.Delete(path); return nil })
	}, err
}

// MkdirTemp is os.MkdirTemp for a folder that goes at a signal, or when remove is called.
func MkdirTemp(parent, pattern string) (folder string, remove func(), err error) {
	forget, err := Temporary(func() (_ string, err error) {
		folder, err = os.MkdirTemp(parent, pattern)
		return folder, err
	})
	return folder, func() {
		_ = os.RemoveAll(folder) // A leftover is no reason to fail the work that is done.
		forget()
	}, err
}

// Run is command.Run for a process that a signal stops, with all that it has started.
func Run(command *exec.Cmd) error {
	if watching.Load() {
		startOwnGroup(command)
	}
	ended := make(chan struct{})
	if err := Whole(func() error {
		err := command.Start()
		if err == nil {
			children.Store(command.Process, ended)
		}
		return err
	}); err != nil {
		return err
	}
	err := command.Wait()
	close(ended)
	return Whole(func() error {
		children.Delete(command.Process)
		return err
	})
}
