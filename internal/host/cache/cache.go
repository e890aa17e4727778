// Package cache keeps sets of files under the digest of all that went into them.
//
// An entry is a folder with its files and a manifest of their digests. It is
// made under a lock in a draft folder, and renamed into place, so a reader sees
// all of it or none. The kernel drops the lock of a process that dies, and the
// next holder clears the draft. Every read checks the manifest, and an entry
// that fails is made again.
package cache

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"

	"github.com/gofrs/flock"

	"rules_spline/internal/host/interrupt"
)

const manifestName = "manifest"

// Variable is the environment variable that names the user's cache.
const Variable = "SPLINE_CACHE"

// UserFolder returns the folder of the user's cache.
func UserFolder() (string, error) {
	if folder := os.Getenv(Variable); folder != "" {
		return folder, nil
	}
	base, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("there is no cache folder: %w; set %s to one", err, Variable)
	}
	return filepath.Join(base, "rules_spline"), nil
}

// Key is the digest of an entry's inputs.
type Key string

var keyPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// KeyOf digests the parts, so that no other list of parts has the same key.
func KeyOf(parts ...string) Key {
	var framed []byte
	for _, part := range parts {
		framed = append(binary.AppendUvarint(framed, uint64(len(part))), part...)
	}
	return Key(digest(framed))
}

func digest(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// Files maps plain file names to contents.
type Files = map[string][]byte

// Entry is a checked set of files, and the folder that holds them.
type Entry struct {
	Folder string
	Files  Files
}

// Cache is a folder of entries, which any number of processes may share.
type Cache struct {
	Folder string
	// Waiting, if set, is called before waiting for another process's work.
	Waiting func()
}

// manifest ties an entry's files to its key.
type manifest struct {
	Key     Key
	Digests map[string]string
}

// seal returns the manifest of the files. Its own digest leads it, so that
// damage which leaves it well formed is noticed too.
func seal(key Key, files Files) ([]byte, error) {
	m := manifest{key, map[string]string{}}
	for name, content := range files {
		m.Digests[name] = digest(content)
	}
	text, err := json.Marshal(m)
	return append([]byte(digest(text)), text...), err
}

// Get returns the entry if it is there and sound.
func (c Cache) Get(key Key) (Entry, bool) {
	entry := Entry{filepath.Join(c.Folder, string(key)), Files{}}
	sealed, err := os.ReadFile(filepath.Join(entry.Folder, manifestName))
	const digestLength = 2 * sha256.Size
	if err != nil || len(sealed) < digestLength {
		return Entry{}, false
	}
	var m manifest
	text := sealed[digestLength:]
	if digest(text) != string(sealed[:digestLength]) || json.Unmarshal(text, &m) != nil || m.Key != key {
		return Entry{}, false
	}
	for name, want := range m.Digests {
		content, err := os.ReadFile(filepath.Join(entry.Folder, name))
		if err != nil || digest(content) != want {
			return Entry{}, false
		}
		entry.Files[name] = content
	}
	return entry, true
}

// Ensure returns the entry, and calls produce if no process has made it yet.
func (c Cache) Ensure(key Key, produce func() (Files, error)) (Entry, error) {
	if entry, ok := c.Get(key); ok {
		return entry, nil
	}
	lock, err := c.lock(key)
	if err != nil {
		return Entry{}, &WriteError{c.Folder, err}
	}
	defer lock.Close()
	if entry, ok := c.Get(key); ok {
		return entry, nil
	}
	files, err := produce()
	if err != nil {
		return Entry{}, err
	}
	if err := interrupt.Whole(func() error { return c.store(key, files) }); err != nil {
		return Entry{}, &WriteError{c.Folder, err}
	}
	return Entry{filepath.Join(c.Folder, string(key)), files}, nil
}

// WriteError says that the cache's folder cannot be written.
type WriteError struct {
	Folder string
	Err    error
}

func (e *WriteError) Error() string {
	return fmt.Sprintf("cannot write the cache in %s: %v", e.Folder, e.Err)
}

func (e *WriteError) Unwrap() error { return e.Err }

// lock takes the key's lock. Lock files are never removed, because two
// processes could then hold two files of one name.
func (c Cache) lock(key Key) (*flock.Flock, error) {
	if err := os.MkdirAll(c.Folder, 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(c.Folder, string(key)+".lock"))
	if taken, err := lock.TryLock(); taken || err != nil {
		return lock, err
	}
	if c.Waiting != nil {
		c.Waiting()
	}
	return lock, lock.Lock()
}

// store does not sync: what a power cut damages fails the manifest.
func (c Cache) store(key Key, files Files) error {
	sealed, err := seal(key, files)
	if err != nil {
		return err
	}
	if err := c.remove(key); err != nil {
		return err
	}
	final := filepath.Join(c.Folder, string(key))
	draft := final + ".draft"
	if err := os.Mkdir(draft, 0o755); err != nil {
		return err
	}
	all := maps.Clone(files)
	all[manifestName] = sealed
	for name, content := range all {
		if err := os.WriteFile(filepath.Join(draft, name), content, 0o644); err != nil {
			return errors.Join(err, os.RemoveAll(draft))
		}
	}
	return os.Rename(draft, final)
}

// remove deletes an entry and its draft. The caller holds the lock.
func (c Cache) remove(key Key) error {
	final := filepath.Join(c.Folder, string(key))
	return errors.Join(os.RemoveAll(final), os.RemoveAll(final+".draft"))
}

// Keys lists the entries, and ignores whatever else is in the folder.
func (c Cache) Keys() ([]Key, error) {
	listing, err := os.ReadDir(c.Folder)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var keys []Key
	for _, item := range listing {
		if !item.IsDir() || !keyPattern.MatchString(item.Name()) {
			continue
		}
		// A lock file tells our folders from another program's.
		if _, err := os.Stat(filepath.Join(c.Folder, item.Name()+".lock")); err == nil {
			keys = append(keys, Key(item.Name()))
		}
	}
	return keys, err
}

// Delete removes an entry.
func (c Cache) Delete(key Key) error {
	lock, err := c.lock(key)
	if err != nil {
		return err
	}
	defer lock.Close()
	return c.remove(key)
}
