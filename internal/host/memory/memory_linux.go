package memory

import (
	"cmp"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// spareBytes are kept for buffers, stacks and garbage.
	spareBytes = 32 << 20
	// spareAddresses are kept because Go reserves its heap 64 MiB at a time,
	// and aligns it, and the C library may take as much for a new thread.
	spareAddresses = 192 << 20
	// threadStack is what each new thread maps.
	threadStack = 8 << 20
)

func leastRoom() room {
	root := os.DirFS("/")
	status := readTable(root, "proc/self/status")
	heap := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(heap)
	// Zeros that are not yet written take no memory, but they will.
	own := int64(heap[0].Value.Uint64() - heap[1].Value.Uint64())
	unwritten := max(own-status["RssAnon"], 0)

	rooms := []room{{bytes: math.MaxInt64}}
	var machine unix.Sysinfo_t
	if unix.Sysinfo(&machine) == nil {
		total := (int64(machine.Totalram) + int64(machine.Totalswap)) * int64(machine.Unit)
		rooms = append(rooms, room{total - status["RssAnon"] - unwritten - spareBytes, "this machine"})
	}
	if bytes, limited := controlGroupRoom(root, int64(machine.Freeswap)*int64(machine.Unit)); limited {
		rooms = append(rooms, room{bytes - unwritten - spareBytes, "the container's limit"})
	}
	stacks := int64(runtime.GOMAXPROCS(0)) * threadStack
	for _, r := range []struct {
		resource int
		used     int64
		name     string
	}{
		{unix.RLIMIT_AS, status["VmSize"] + spareAddresses + stacks, "ulimit -v"},
		{unix.RLIMIT_DATA, status["VmData"] + spareBytes + stacks, "ulimit -d"},
	} {
		var limit unix.Rlimit
		if unix.Getrlimit(r.resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			rooms = append(rooms, room{int64(limit.Cur) - r.used, r.name})
		}
	}
	return slices.MinFunc(rooms, func(a, b room) int { return cmp.Compare(a.bytes, b.bytes) })
}

// controlGroupRoom is the least room in the process's control group and those
// above it, in either version. Cached files give way, so they do not count as used.
func controlGroupRoom(root fs.FS, freeSwap int64) (least int64, limited bool) {
	membership, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(membership)) {
		parts := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(parts) < 3 || parts[1] != "" && !slices.Contains(strings.Split(parts[1], ","), "memory") {
			continue
		}
		// A container often sees its own group at the top, whatever its path says.
		for group := path.Clean("/" + parts[2]); ; group = path.Dir(group) {
			bytes, ok := version2Room(root, path.Join("sys/fs/cgroup", group), freeSwap)
			if parts[1] != "" {
				bytes, ok = version1Room(root, path.Join("sys/fs/cgroup/memory", group), freeSwap)
			}
			if ok && (!limited || bytes < least) {
				least, limited = bytes, true
			}
			if group == "/" {
				break
			}
		}
	}
	return least, limited
}

func version2Room(root fs.FS, folder string, freeSwap int64) (int64, bool) {
	limit, ok := readLimit(root, folder+"/memory.max")
	if swap, ok := readLimit(root, folder+"/memory.swap.max"); ok {
		freeSwap = min(freeSwap, swap)
	}
	used := readTable(root, folder+"/memory.stat")
	return limit + freeSwap - used["anon"] - used["shmem"], ok
}

func version1Room(root fs.FS, folder string, freeSwap int64) (int64, bool) {
	limit, ok := readLimit(root, folder+"/memory.limit_in_bytes")
	if withSwap, ok := readLimit(root, folder+"/memory.memsw.limit_in_bytes"); ok {
		freeSwap = min(freeSwap, withSwap-limit)
	}
	used := readTable(root, folder+"/memory.stat")
	return limit + freeSwap - used["total_rss"] - used["total_shmem"], ok
}

// readLimit reports false for no limit, which is a missing file, "max", or a number near 2⁶³.
func readLimit(root fs.FS, name string) (int64, bool) {
	text, _ := fs.ReadFile(root, name)
	limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 62)
	return limit, err == nil
}

// readTable reads lines of a name and a number of bytes or of kB. What is missing reads as zero.
func readTable(root fs.FS, name string) map[string]int64 {
	text, _ := fs.ReadFile(root, name)
	table := map[string]int64{}
	for line := range strings.Lines(string(text)) {
		if words := strings.Fields(line); len(words) >= 2 {
			number, _ := strconv.ParseInt(words[1], 10, 64)
			if words[len(words)-1] == "kB" {
				number <<= 10
			}
			table[strings.TrimSuffix(words[0], ":")] = number
		}
	}
	return table
}

// UseHugePages spares most page faults while a large array is filled, and most
// misses of the address cache while it is read.
func UseHugePages(bytes []byte) {
	const hugePage = 2 << 20
	start := uintptr(unsafe.Pointer(unsafe.SliceData(bytes)))
	if toPage := int(-start % uintptr(os.Getpagesize())); len(bytes) > toPage+hugePage {
		_ = unix.Madvise(bytes[toPage:], unix.MADV_HUGEPAGE) // Only advice: small pages work too.
	}
}
