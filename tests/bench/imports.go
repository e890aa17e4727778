package main

import (
	"cmp"
	"fmt"
	"maps"
	"os/exec"
	"regexp"
	"slices"
	"strings"

	"rules_spline/tests/catalog"
)

// mayAllocate matches the objects of the functions that work on whole grids or start threads.
var mayAllocate = regexp.MustCompile(`prefilter|resample|array|threads|parallel`)

// imports lists the symbols that the libraries' other objects take
// from elsewhere. Code that imports no allocator allocates nothing.
func (b *bench) imports() error {
	imports := map[string]bool{}
	for _, spline := range b.splines {
		path, err := catalog.Find("splines/lib" + spline.Name + ".a")
		if err != nil {
			return err
		}
		listing, err := exec.Command("nm", "--undefined-only", "--print-file-name", path).Output()
		if err != nil {
			return fmt.Errorf("nm: %w", err)
		}
		for line := range strings.Lines(string(listing)) {
			object, symbol, _ := strings.Cut(strings.TrimSpace(strings.TrimPrefix(line, path)), " U ")
			if symbol != "" && !mayAllocate.MatchString(object) && !strings.HasPrefix(symbol, spline.Name) && symbol != "_GLOBAL_OFFSET_TABLE_" {
				imports[code(symbol)] = true
			}
		}
	}
	b.printf("\nAll that evaluation imports from outside its library: %s.\n", cmp.Or(strings.Join(slices.Sorted(maps.Keys(imports)), ", "), "nothing"))
	return nil
}
