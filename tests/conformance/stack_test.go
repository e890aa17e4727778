package conformance

import (
	"testing"

	"rules_spline/tests/catalog"
	"rules_spline/tests/conformance/driver"
)

// threadsArguments gives, for each function that takes the caller's threads, which argument they are.
func threadsArguments(p *driver.Process, path, name string) map[int64]int {
	places := map[int64]int{}
	for stem, at := range map[string]int{"prefilter_field": 4, "prefilter_transpose": 4, "resample_parallel": 5, "splat_parallel": 6} {
		for _, real := range []storage{f32, f64} {
			places[p.LookUp(path, name+"_"+stem+"_"+real.name)] = at
		}
	}
	return places
}

// A call that needs more stack than its thread has must stop at the guard. A frame
// that is larger than the guard would step over it, into other memory, unless the
// code touches each page of the frame in turn.
//
// No catalog spline overflows a usual thread, so this repeats some of the suite's calls
// on ever larger stacks, from far too small until the call fits.
func TestAnOverflowStopsAtTheGuard(t *testing.T) {
	const (
		guard = 4096 // The least that a thread has on x86-64 Linux.
		step  = 1024
		// Calls of one function take different paths, so several are tried.
		everyNth = 24
	)
	program := driver.Build(t, "x86")
	// These have large frames, one with rows of sites and one without.
	for _, name := range []string{"bcc_tricubic", "d4dual_box8"} {
		for _, isa := range driver.InstructionSets("x86") {
			t.Run(name+"/"+isa, func(t *testing.T) {
				p, seen, needed := program.Start(t, isa), map[int64]int{}, int64(0)
				path := catalog.Path(t, "lib"+name+".so")
				threadsAt := threadsArguments(p, path, name)
				p.BeforeCall = func(call driver.Call) {
					if seen[call.Function]++; seen[call.Function]%everyNth != 1 || t.Failed() {
						return
					}
					// The C library blocks signals while it starts a thread, so an overflow there could not be caught.
					if at, takesThreads := threadsAt[call.Function]; takesThreads {
						call.Arguments[at] = 0
					}
					for room := int64(step); ; room += max(step, room/4&^(step-1)) {
						depth := p.Overflow(call, room)
						if depth < 0 || depth > guard {
							t.Errorf("on a stack of %d bytes, a call first touched memory %d bytes below it", room, depth)
						}
						if depth == 0 || t.Failed() {
							needed = max(needed, room)
							return
						}
					}
				}
				s, folder := find(t, name)
				library := Library{Process: p, Path: path, Name: name, Summary: readSummary(t, folder, name)}
				RunLibrary(t, s, library)
				RunFields(t, s, library, Singles)
				if t.Logf("the deepest call fitted in %d KB", needed>>10); needed <= 2*guard && !t.Failed() {
					t.Error("no frame was large enough to step over a guard, which shows nothing")
				}
			})
		}
	}
}
