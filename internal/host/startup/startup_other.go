//go:build !linux

package startup

// Finish has nothing to give back here.
func Finish([]string) {}
