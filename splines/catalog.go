// Package splines hands the catalog's files to Go programs, so that the
// rules and the command line read one copy of the declarations.
package splines

import "embed"

// BuildFile is the text of //splines:BUILD.bazel.
//
//go:embed BUILD.bazel
var BuildFile []byte

// PieceFiles holds those that BuildFile names.
//
//go:embed catmull_rom_factor.json
var PieceFiles embed.FS
