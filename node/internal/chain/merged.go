package chain

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"kaban/internal/durable"
	"kaban/node/audit"
)

// When two students' entries are merged, one log goes on and the other lies beside it, unchanged.
// The entry that tells of the merge holds the other's head, and so anchors it.

// Merge is the action of that entry.
const Merge = "merge students"

const mergedMark = ".merged-"

var mergeMark = []byte(`,"action":"` + Merge + `"`)

func isMerge(text []byte) bool { return bytes.Contains(text, mergeMark) }

// MergedPath returns where the merged log with that head lies beside the log at path.
func MergedPath(path string, merged Head) string {
	return fmt.Sprintf("%s%s%x", path, mergedMark, merged.Hash[:8])
}

// MergedBy returns the head of the log that an entry has merged, if it has.
func MergedBy(entry audit.Entry) (merged Head, found bool) {
	if entry.Action != Merge {
		return merged, false
	}
	count, hash, _ := strings.Cut(entry.Content, " ")
	entries, err := strconv.ParseUint(count, 10, 64)
	merged.Entries = entries
	return merged, errors.Join(err, merged.Hash.UnmarshalText([]byte(hash))) == nil
}

// Adopt copies another log, and those that it has adopted, beside this one, and records that with entry.
func (l *Log) Adopt(other *Log, entry audit.Entry) error {
	if err := other.mend(); err != nil {
		return err
	}
	if head := other.Head(); head.Entries > 0 {
		path := MergedPath(l.path, head)
		err := errors.Join(durable.CopyFile(other.path, path), other.copyBeside(asideMark, path), other.copyBeside(mergedMark, l.path))
		if err != nil {
			return err
		}
		entry.Content = fmt.Sprintf("%d %x", head.Entries, head.Hash)
	}
	entry.Action = Merge
	return l.Append(entry)
}

// copyBeside copies the files that are named after the log with a mark, and names them after path.
func (l *Log) copyBeside(mark, path string) error {
	dir, name := filepath.Split(l.path)
	beside, err := os.ReadDir(dir)
	for _, file := range beside {
		if suffix, ok := strings.CutPrefix(file.Name(), name+mark); ok {
			err = errors.Join(err, durable.CopyFile(l.path+mark+suffix, path+mark+suffix))
		}
	}
	return err
}
