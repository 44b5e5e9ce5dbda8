// Package zipfile opens zip files within limits, so that a small one cannot fill the memory. It unpacks
// nothing to disk.
package zipfile

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/japanese"

	"kaban/internal/say"
)

// MaxBytes bounds a zip file as it is saved.
const MaxBytes = 64 << 20

const (
	maxUnpackedBytes = 256 << 20
	maxEntries       = 2000
	encryptedFlag    = 1
)

var errEncrypted = say.Error("it is protected by a password; unpack it and import the folder", "パスワードが付いています。展開してから、そのフォルダーを取り込んでください")

// Open checks the sizes that the entries declare; archive/zip holds each entry to its own.
func Open(data []byte) (*zip.Reader, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errDamaged(err)
	}
	if len(archive.File) > maxEntries {
		return nil, say.Error("it holds over %d files, which is the limit", "ファイルの数が上限（%d個）を超えています", maxEntries)
	}
	var unpacked uint64
	for _, file := range archive.File {
		if unpacked += min(file.UncompressedSize64, maxUnpackedBytes+1); unpacked > maxUnpackedBytes {
			return nil, say.Error("it unpacks to over %d MiB, which is the limit; split it", "展開すると上限（%d MiB）を超えます。ファイルを分けてください", maxUnpackedBytes>>20)
		}
		if file.Flags&encryptedFlag != 0 {
			return nil, errEncrypted
		}
		decodeName(file)
	}
	return archive, nil
}

func errDamaged(cause error) error {
	return say.Error("it is damaged or cut short (%v); save or copy it again", "ファイルが壊れているか、途中で切れています（%v）。保存かコピーをやり直してください", cause)
}

func decodeName(file *zip.File) {
	if !utf8.ValidString(file.Name) { // Japanese Windows
		file.Name, _ = japanese.ShiftJIS.NewDecoder().String(file.Name) // it replaces what it cannot read
	}
	file.Name = strings.ReplaceAll(file.Name, `\`, "/")
}

// Contents returns the folder that holds the files, inside any folders that only enclose it.
func Contents(archive *zip.Reader) (fs.FS, error) {
	for dir := "."; ; {
		entries, err := fs.ReadDir(archive, dir)
		if err != nil {
			return nil, err
		}
		entries = slices.DeleteFunc(entries, func(entry fs.DirEntry) bool { return IsLitter(entry.Name()) })
		if len(entries) != 1 || !entries[0].IsDir() {
			return fs.Sub(archive, dir)
		}
		dir = path.Join(dir, entries[0].Name())
	}
}

// IsLitter reports whether a file manager or an office program made the file for itself.
func IsLitter(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") ||
		slices.Contains([]string{"__macosx", "thumbs.db", "desktop.ini"}, strings.ToLower(name))
}
