package chain

import (
	"bufio"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"kaban/internal/durable"
	"kaban/node/audit"
)

// maxExtension bounds one message; a longer way takes several.
const maxExtension = 100_000

// ExtensionOf returns what the log at path has gained since an anchor. All of that is on
// disk when it returns, so a power cut cannot leave the anchor ahead of the log.
//
// Records of damage at the very end wait for another entry: until there is one, a sound
// copy of the log can still be put in its place.
func ExtensionOf(path string, anchor Head) (Extension, error) {
	e := Extension{From: anchor, To: anchor}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist) && anchor.Entries == 0:
		return e, nil
	case errors.Is(err, fs.ErrNotExist):
		return e, ErrRewritten
	case err != nil:
		return e, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return e, err
	}
	if anchored, err := lastEntry(file, max(0, min(anchor.Size, info.Size()))); err != nil {
		return e, err
	} else if anchored.Head != anchor {
		return e, ErrRewritten
	}
	var digests []byte
	broken := false
	w := walk{at: anchor, due: anchor, visit: func(s step) bool {
		if broken = s.fault.Kind != "" && s.fault.Grave(); broken {
			return false
		}
		if digests = append(digests, s.digest[:]...); !isRecord(s.text) {
			e.To, e.Digests = s.Head, digests
		}
		return len(e.Digests) < maxExtension*sha256.Size
	}}
	if err := w.run(io.NewSectionReader(file, anchor.Size, info.Size()), anchor.Size); err != nil {
		return e, err
	} else if broken {
		return e, ErrRewritten
	} else if e.To == anchor {
		return e, nil
	}
	return e, file.Sync()
}

// Search visits the entries in the last window bytes of the log whose JSON mayMatter lets through, and those of
// the logs that it has merged there. If some may be lost or altered, it returns the time by which those had been written.
func (l *Log) Search(window int64, mayMatter func(text []byte) bool, visit func(audit.Entry)) (doubtfulUntil time.Time, err error) {
	return l.search(l.path, window, Head{}, mayMatter, visit)
}

// search also doubts a log that does not end at last, unless that is zero.
func (l *Log) search(path string, window int64, last Head, mayMatter func(text []byte) bool, visit func(audit.Entry)) (doubtfulUntil time.Time, err error) {
	file, err := os.Open(path)
	if err != nil {
		return doubtfulUntil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return doubtfulUntil, err
	}
	doubt := func(until time.Time) {
		if until.After(doubtfulUntil) {
			doubtfulUntil = until
		}
	}
	start, doubtful := max(0, info.Size()-window), false
	w := walk{adrift: start > 0, visit: func(s step) bool {
		doubtful = doubtful || (s.fault.Kind != "" && s.fault.Grave())
		record, matters := isRecord(s.text), mayMatter(s.text)
		if !doubtful && !record && !matters && !isMerge(s.text) {
			return true
		}
		var entry audit.Entry
		if json.Unmarshal(s.text, &entry) != nil || s.edited {
			doubtful = true
			return true
		}
		if doubtful || (record && Kind(entry.Action) != Spotted) {
			doubt(entry.Time)
		}
		if merged, found := MergedBy(entry); found && MergedPath(l.path, merged) != path {
			if until, err := l.search(MergedPath(l.path, merged), window, merged, mayMatter, visit); err != nil || !until.IsZero() {
				doubt(entry.Time)
			}
		}
		if doubtful = false; matters {
			visit(entry)
		}
		return true
	}}
	if err = w.run(io.NewSectionReader(file, start, info.Size()-start), start); doubtful || w.junk || (last.Entries > 0 && !w.at.is(last)) {
		doubt(l.owner.Now())
	}
	return doubtfulUntil, err
}

// Send writes, for Receive, the heads that the sender vouches for and then the log at path.
func Send(w io.Writer, path string, heads ...Head) error {
	if err := json.NewEncoder(w).Encode(heads); err != nil {
		return err
	}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(w, file)
	return err
}

// Receive is Verify of what Send wrote.
func Receive(r io.Reader, anchors []Head, visit func(audit.Entry)) (Report, error) {
	stream := bufio.NewReader(r)
	var vouched []Head
	line, err := stream.ReadSlice('\n')
	if err = errors.Join(err, json.Unmarshal(line, &vouched)); err != nil {
		return Report{}, err
	}
	return Verify(stream, append(vouched, anchors...), visit)
}

// CopyTo copies the log, what was set aside from it and what it has merged, into a snapshot.
func (l *Log) CopyTo(path string) error {
	if err := l.mend(); err != nil {
		return err
	}
	return errors.Join(l.copyBeside(asideMark, path), l.copyBeside(mergedMark, path), durable.CopyFile(l.path, path))
}
