//go:build unix

package output

import (
	"path/filepath"

	"github.com/google/renameio/v2"
)

// openBeside starts a temporary file that will take the place of path.
func openBeside(path string) (draft, error) {
	pending, err := renameio.NewPendingFile(path, renameio.WithTempDir(filepath.Dir(path)),
		renameio.WithPermissions(0o666), renameio.WithExistingPermissions())
	if err != nil {
		return draft{}, err
	}
	return draft{pending.File, pending.CloseAtomicallyReplace, pending.Cleanup}, nil
}
