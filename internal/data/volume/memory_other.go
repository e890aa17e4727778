//go:build !linux

package volume

import "math"

// machineMemory is not known here, which leaves MaxSamples as the only limit.
func machineMemory() uint64 { return math.MaxUint64 }

func zeros[T Number](count int) []T { return make([]T, count) }
