package volume

import (
	"math"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// machineMemory is the size of memory and swap, in bytes.
func machineMemory() uint64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return math.MaxUint64
	}
	return (uint64(info.Totalram) + uint64(info.Totalswap)) * uint64(info.Unit)
}

// zeros asks for huge pages, which spare most page faults while a volume is
// filled, and most misses of the address cache while it is sampled.
func zeros[T Number](count int) []T {
	samples := make([]T, count)
	start := unsafe.Pointer(unsafe.SliceData(samples))
	bytes := unsafe.Slice((*byte)(start), count*int(unsafe.Sizeof(T(0))))
	if toPage := int(-uintptr(start) % uintptr(os.Getpagesize())); len(bytes) > toPage+hugePage {
		_ = unix.Madvise(bytes[toPage:], unix.MADV_HUGEPAGE) // Only advice: small pages work too.
	}
	return samples
}

const hugePage = 2 << 20
