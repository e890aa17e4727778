package memory

import (
	"os"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/sys/unix"
)

func TestControlGroups(t *testing.T) {
	const freeSwap, none = 50, -1
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"no groups": {nil, none},
		"no limit":  {map[string]string{"": "0::/a\n", "a/memory.max": "max\n"}, none},
		"cached files are not counted": {map[string]string{
			"": "0::/\n", "memory.max": "1000\n", "memory.swap.max": "0\n", "memory.stat": "anon 100\nfile 800\nshmem 10\n"}, 890},
		"a parent's limit, and swap": {map[string]string{"": "0::/a/b\n", "a/b/memory.max": "9000\n", "a/memory.max": "700\n"}, 750},
		"version 1, seen from inside": {map[string]string{
			"": "5:cpu:/docker/1\n4:memory:/docker/1\n", "memory/memory.limit_in_bytes": "600\n",
			"memory/memory.memsw.limit_in_bytes": "620\n", "memory/memory.stat": "total_rss 100\n"}, 520},
		"version 1, no limit": {map[string]string{"": "4:memory:/\n", "memory/memory.limit_in_bytes": "9223372036854771712\n"}, none},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.files[""])}}
		for file, content := range c.files {
			if file != "" {
				root["sys/fs/cgroup/"+file] = &fstest.MapFile{Data: []byte(content)}
			}
		}
		got, limited := controlGroupRoom(root, freeSwap)
		if !limited {
			got = none
		}
		if got != c.want {
			t.Errorf("%s: the room is %d, want %d", name, got, c.want)
		}
	}
}

func TestResourceLimits(t *testing.T) {
	for resource, names := range map[int][2]string{unix.RLIMIT_AS: {"VmSize", "ulimit -v"}, unix.RLIMIT_DATA: {"VmData", "ulimit -d"}} {
		var before unix.Rlimit
		if err := unix.Getrlimit(resource, &before); err != nil {
			t.Fatal(err)
		}
		room := 256<<20 + int64(runtime.GOMAXPROCS(0))*threadStack
		lowered := unix.Rlimit{Cur: uint64(readTable(os.DirFS("/"), "proc/self/status")[names[0]] + room), Max: before.Max}
		if err := unix.Setrlimit(resource, &lowered); err != nil {
			t.Fatal(err)
		}
		small, large := Check(16<<20), Check(room)
		if err := unix.Setrlimit(resource, &before); err != nil {
			t.Fatal(err)
		}
		if small != nil || large == nil || !strings.Contains(large.Error(), names[1]) {
			t.Errorf("under %s, a small array gives %v, and a large one %v", names[1], small, large)
		}
	}
}
