//go:build !linux

package memory

import "math"

// leastRoom knows of no limit here.
func leastRoom() room { return room{bytes: math.MaxInt64} }

// UseHugePages does nothing here.
func UseHugePages([]byte) {}
