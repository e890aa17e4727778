// Package artifact is the bytes that pass between the stages: five lines of header,
// and then a stage's result as JSON. The header holds a checksum, and the digest of
// the artifact before, so that damage and a mix of two analyses are both refused.
// Nothing in it depends on a name, a path or a time.
package artifact

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Version rises whenever the form or the meaning of any artifact changes.
const Version = 3

const magic = "rules_spline artifact"

// Encode returns the artifact of a stage, given the one before it, if any.
func Encode(stage string, input []byte, result any) ([]byte, error) {
	body, err := json.Marshal(result)
	if err != nil {
		return nil, fmt.Errorf("encoding the %s artifact: %w", stage, err)
	}
	checked := fmt.Appendf(nil, "stage %s\ninput %s\n%s\n", stage, digest(input), body)
	return append(fmt.Appendf(nil, "%s\nversion %d\nsha256 %s\n", magic, Version, digest(checked)), checked...), nil
}

func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

// Open checks that data is the artifact of a stage that ran on input, and returns its JSON.
func Open(stage string, input, data []byte) ([]byte, error) {
	body, err := open(stage, input, data)
	if err != nil {
		return nil, fmt.Errorf("the %s artifact %w", stage, err)
	}
	return body, nil
}

func open(stage string, input, data []byte) ([]byte, error) {
	field := func(name string) (string, bool) {
		var line []byte
		line, data, _ = bytes.Cut(data, []byte("\n"))
		return strings.CutPrefix(string(line), name)
	}
	if rest, ok := field(magic); !ok || rest != "" {
		return nil, errors.New("is damaged, or is no artifact: it lacks the header")
	}
	text, ok := field("version ")
	version, err := strconv.ParseUint(text, 10, 32)
	if !ok || err != nil {
		return nil, errors.New("is damaged: it states no version")
	}
	if version != Version {
		return nil, fmt.Errorf("is of version %d, but this tool reads version %d: run the analysis again", version, Version)
	}
	if checksum, ok := field("sha256 "); !ok || checksum != digest(data) {
		return nil, errors.New("is damaged: its checksum does not match; delete it, and any cached copy, and run the analysis again")
	}
	if found, _ := field("stage "); found != stage {
		return nil, fmt.Errorf("was expected, but this is the %.20q artifact", found)
	}
	if found, _ := field("input "); found != digest(input) {
		return nil, errors.New("belongs to another analysis than the artifact before it")
	}
	return data, nil
}
