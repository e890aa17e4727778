package startup

// This package must import nothing but syscall. Go starts the packages that are
// ready in the order of their paths, so it then starts before "time", and
// therefore before Starlark, which needs that.
import "syscall"

// starlarkBytes is what Starlark tries to reserve.
const starlarkBytes = 1 << 32

var (
	// limit and stderr are what Finish restores. stderr is negative if there is nothing to restore.
	limit  syscall.Rlimit
	stderr = -1
)

// Any step that fails only lets the warning through.
func init() {
	const unlimited = ^uint64(0)
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur == unlimited {
		return
	}
	null, err := syscall.Open("/dev/null", syscall.O_WRONLY, 0)
	if err != nil {
		return
	}
	defer syscall.Close(null)
	if stderr, err = syscall.Dup(syscall.Stderr); err == nil {
		_ = syscall.Dup3(null, syscall.Stderr, 0)
		_ = syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: min(limit.Cur, starlarkBytes), Max: limit.Max})
	}
}

// Finish gives back the limit and standard error, and may start the program
// again with the same arguments. A program that imports this package must call it first of all.
func Finish(arguments []string) {
	if stderr < 0 {
		return
	}
	_ = syscall.Setrlimit(syscall.RLIMIT_AS, &limit)
	_ = syscall.Dup3(stderr, syscall.Stderr, 0)
	_ = syscall.Close(stderr)
	// The C library reserves 64 MiB for each thread, unless this is set when the program starts.
	const arenas = "MALLOC_ARENA_MAX"
	if _, set := syscall.Getenv(arenas); !set {
		program := make([]byte, syscall.PathMax)
		if n, err := syscall.Readlink("/proc/self/exe", program); err == nil {
			_ = syscall.Exec(string(program[:n]), arguments, append(syscall.Environ(), arenas+"=1")) // Failing that, we go on with less room.
		}
	}
}
