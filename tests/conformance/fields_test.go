package conformance

import (
	"flag"
	"path/filepath"
	"slices"
	"testing"

	"rules_spline/tests/catalog"
	"rules_spline/tests/conformance/driver"
)

var exhaustive = flag.Bool("exhaustive", false, "try every combination on the thorough splines, and every pair of choices on the rest")

// thorough splines get more combinations, and the threads. They are quick, and differ
// in structure: a tensor product, several passes, and a box spline on two cosets.
var thorough = []string{"cc2_voronoi2", "qc_bilinear", "bcc_linear"}

// coverageOf gives more to the instruction set that is tried last, which is the best.
func coverageOf(name string, best bool) Coverage {
	switch isThorough := slices.Contains(thorough, name); {
	case isThorough && *exhaustive:
		return Product
	case best && (isThorough || *exhaustive):
		return Pairs
	}
	return Singles
}

func runFields(t *testing.T, arch, subfolder string, isas, names []string) {
	program := driver.Build(t, arch).WithStack(smallStack)
	for _, name := range names {
		for i, isa := range isas {
			t.Run(name+"/"+isa, func(t *testing.T) {
				s, folder := find(t, name)
				path := catalog.File(t, filepath.Join(folder, subfolder, "lib"+name+".so"))
				library := Library{Process: program.Start(t, isa), Path: path, Name: name, Summary: readSummary(t, folder, name)}
				best := arch == "x86" && subfolder == "" && i == len(isas)-1
				if best || *exhaustive || slices.Contains(portable, name) {
					RunFields(t, s, library, coverageOf(name, best))
				} else {
					RunSampleAndSplat(t, s, library)
				}
				if best || *exhaustive {
					RunCrowdedCell(t, s, library)
				}
				if best && (slices.Contains(thorough, name) || *exhaustive) {
					RunThreads(t, s, library)
				}
			})
		}
	}
}

func TestFieldsOnX86(t *testing.T) {
	runFields(t, "x86", "", driver.InstructionSets("x86"), everySpline)
}

func TestFieldsOnSixteenLanes(t *testing.T) {
	runFields(t, "x86", "x86_portable", []string{"avx512"}, portable)
}

func TestFieldsOnAArch64(t *testing.T) {
	names := portable
	if *exhaustive {
		names = catalog.PaperAndPlane
	}
	runFields(t, "aarch64", "aarch64", driver.InstructionSets("aarch64"), names)
}

func TestInlineHeaders(t *testing.T) {
	names := map[string][]string{"x86": slices.Concat(portable, []string{"cc_voronoi0", "cc1_voronoi5", "d4dual_box8", "bcc_voronoi2"}), "aarch64": {"bcc_linear"}}
	if *exhaustive {
		names = map[string][]string{"x86": everySpline, "aarch64": portable}
	}
	for _, arch := range []string{"x86", "aarch64"} {
		program := driver.Build(t, arch).WithStack(smallStack)
		for _, name := range names[arch] {
			t.Run(name+"/"+arch, func(t *testing.T) {
				s, folder := find(t, name)
				shim := BuildShim(t, s, arch, name, catalog.File(t, filepath.Join(folder, name+"_inline.h")))
				library := Library{Process: program.Start(t, ""), Path: shim, Name: name, Summary: readSummary(t, folder, name)}
				RunInline(t, s, library, coverageOf(name, arch == "x86"))
			})
		}
	}
}
