// Package memory says whether a large allocation will fit. Go ends a program
// that runs out of memory with a dump of its stacks, and a container's limit
// ends it without a word, so callers ask first.
package memory

import (
	"fmt"
	"runtime/debug"
)

// unchecked is the size below which asking costs more than allocating.
const unchecked = 1 << 20

// room is how many more bytes one limit allows.
type room struct {
	bytes int64
	limit string
}

// Limit has Go collect its garbage before that uses up the room. It would otherwise let the heap double first.
func Limit() {
	if r := leastRoom(); r.bytes > 0 && r.bytes < debug.SetMemoryLimit(-1) {
		debug.SetMemoryLimit(r.bytes)
	}
}

// Check returns an error of one line if the process cannot have so many more bytes.
func Check(bytes int64) error {
	if bytes < unchecked || bytes <= leastRoom().bytes {
		return nil
	}
	debug.FreeOSMemory()
	if r := leastRoom(); bytes > r.bytes {
		return fmt.Errorf("not enough memory: %d MiB more are needed, but %s leaves %d MiB", (bytes-1)>>20+1, r.limit, max(r.bytes, 0)>>20)
	}
	return nil
}
