package ondemand

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"

	"rules_spline/internal/analysis"
	"rules_spline/internal/codegen"
	"rules_spline/internal/spec/buildfile"
)

// StampFile lies beside a program that comes with the compiled catalog, and holds
// the program's Stamp. Without it, libraries that merely share the program's
// folder could be taken for the catalog's.
const StampFile = "stamp"

// Stamp returns the content of StampFile for a program.
func Stamp(program []byte) []byte {
	sum := sha256.Sum256(program)
	return []byte(hex.EncodeToString(sum[:]))
}

// SummaryFile names a spline's summary.
func SummaryFile(name string) string { return name + ".json" }

// AnalysisFiles names a spline's artifacts in the order of their stages, as the rules do.
func AnalysisFiles(name string) []string {
	var files []string
	for i, stage := range analysis.Stages() {
		files = append(files, filepath.Join(name+".analysis", fmt.Sprintf("%d.%s", i+1, stage)))
	}
	return files
}

// shipped returns this program's folder, if the catalog was put there for it.
var shipped = sync.OnceValues(func() (string, bool) {
	program, err := os.Executable()
	if err != nil {
		return "", false
	}
	folder := filepath.Dir(program)
	stamp, err := os.ReadFile(filepath.Join(folder, StampFile))
	if err != nil {
		return "", false
	}
	digest, err := programDigest()
	return folder, err == nil && string(stamp) == hex.EncodeToString([]byte(digest))
})

// shippedFolder returns the folder of a spline that came with this program. A
// user's spline may have the name of one in the catalog, so all of it must match.
func shippedFolder(s buildfile.Spline) (string, bool) {
	folder, found := shipped()
	if !found {
		return "", false
	}
	catalog, _ := buildfile.Catalog() // Without it, nothing matches.
	s.Sources = nil
	if !slices.ContainsFunc(catalog, func(other buildfile.Spline) bool { return reflect.DeepEqual(s, other) }) {
		return "", false
	}
	_, err := os.Stat(filepath.Join(folder, codegen.Host().Target().SharedLibrary(s.Name)))
	return folder, err == nil
}

// ReadAnalysis reads the artifacts of a spline from the folder that the rules have put them in.
func ReadAnalysis(folder, name string) (*analysis.Analysis, error) {
	var artifacts [][]byte
	for _, file := range AnalysisFiles(name) {
		artifact, err := os.ReadFile(filepath.Join(folder, file))
		if err != nil {
			return nil, err
		}
		artifacts = append(artifacts, artifact)
	}
	return analysis.Load(artifacts)
}
