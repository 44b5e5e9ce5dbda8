// Package zipped writes a zip whose names Windows and macOS can unpack. It decides nothing, and opens no file.
package zipped

import (
	"archive/zip"
	"cmp"
	"fmt"
	"io"
	"path"
	"regexp"
	"strings"
	"time"

	"kaban/internal/dav"
)

const (
	namesAreUTF8 = 0x800
	// endSearch is more than the distance from a file's end in which programs look for a zip's directory.
	endSearch = 128 << 10
)

// Writer is a zip on its way out.
type Writer struct {
	out     io.Writer
	archive *zip.Writer
	// names has each path's name in the zip, and taken those names as a disk that ignores case has them.
	names map[string]string
	taken map[string]bool
}

// New begins a zip of these paths, of which each folder comes before its contents.
func New(out io.Writer, paths []dav.Path) *Writer {
	w := &Writer{out, zip.NewWriter(out), map[string]string{}, map[string]bool{}}
	for _, p := range paths {
		folder, name := w.names[p.Parent().Key()], portable(p.Name())
		extension := path.Ext(name)
		free := path.Join(folder, name)
		for n := 2; w.taken[folded(free)]; n++ {
			free = path.Join(folder, fmt.Sprintf("%s (%d)%s", strings.TrimSuffix(name, extension), n, extension))
		}
		w.names[p.Key()], w.taken[folded(free)] = free, true
	}
	return w
}

func folded(name string) string { return strings.ToLower(strings.ToUpper(dav.NameKey(name))) }

var (
	fullWidth  = strings.NewReplacer(`<`, "＜", `>`, "＞", `:`, "：", `"`, "＂", `|`, "｜", `?`, "？", `*`, "＊")
	deviceName = regexp.MustCompile(`(?i)^(CON|PRN|AUX|NUL|COM[0-9¹²³]|LPT[0-9¹²³]) *(\.|$)`)
)

func portable(name string) string {
	if name = strings.TrimRight(fullWidth.Replace(dav.Composed(name)), ". "); deviceName.MatchString(name) {
		return "_" + name
	}
	return cmp.Or(name, "_")
}

// Folder adds a folder. Only an empty one needs it.
func (w *Writer) Folder(p dav.Path, modified time.Time) error {
	_, err := w.archive.CreateHeader(&zip.FileHeader{Name: w.names[p.Key()] + "/", Flags: namesAreUTF8, Modified: modified})
	return err
}

// File adds a file, and fails unless its content has that size.
func (w *Writer) File(p dav.Path, modified time.Time, content io.Reader, size int64) error {
	entry, err := w.archive.CreateHeader(&zip.FileHeader{Name: w.names[p.Key()], Flags: namesAreUTF8, Modified: modified, Method: zip.Deflate})
	if err == nil {
		_, err = io.CopyN(entry, content, size)
	}
	return err
}

// Finish writes the directory, without which it is no zip.
func (w *Writer) Finish() error { return w.archive.Close() }

// Spoil ends a zip that lacks something. A Word file is a zip too, and if one were the last thing sent, its directory would pass for this one's.
func (w *Writer) Spoil() { _, _ = w.out.Write(make([]byte, endSearch)) } // a client that has gone keeps nothing
