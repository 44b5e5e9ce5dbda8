package zipfile

import (
	"archive/zip"
	"errors"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"kaban/internal/say"
)

const (
	maxTreeEntries = 200_000
	// maxRatio bounds how far a tree of over maxUnpackedBytes may have shrunk. Records shrink tenfold at best.
	maxRatio = 100
)

var startsWithDrive = regexp.MustCompile(`^[A-Za-z]:`)

// OpenTree opens a zip of any size that stands for a folder tree. It refuses one whose entries
// archive/zip would rename or hide. Dates that have no zone are taken to be in zone.
func OpenTree(data io.ReaderAt, size int64, zone *time.Location) (*zip.Reader, error) {
	archive, err := zip.NewReader(data, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // checkEntry names it
		return nil, errDamaged(err)
	}
	if len(archive.File) > maxTreeEntries {
		return nil, say.Error("it holds over %d files, which is the limit; unpack it and import the folder", "ファイルの数が上限（%d個）を超えています。展開してから、そのフォルダーを取り込んでください", maxTreeEntries)
	}
	room := max(maxUnpackedBytes, maxRatio*uint64(size))
	isFolder := map[string]bool{".": true}
	for _, file := range archive.File {
		if file.Flags&encryptedFlag != 0 {
			return nil, errEncrypted
		}
		if file.UncompressedSize64 > room {
			return nil, say.Error("it is too large: it unpacks to over %d times its size; if that is right, unpack it and import the folder", "展開すると%d倍を超える大きさになります。それで正しければ、展開してから、そのフォルダーを取り込んでください", maxRatio)
		}
		room -= file.UncompressedSize64
		decodeName(file)
		if err := checkEntry(file, isFolder); err != nil {
			return nil, say.Error("its entry %q %v", "中の「%s」は、%v", file.Name, err)
		}
		if at := file.Modified; at.Location() == time.UTC { // how archive/zip gives a bare MS-DOS date
			file.Modified = time.Date(at.Year(), at.Month(), at.Day(), at.Hour(), at.Minute(), at.Second(), 0, zone)
		}
	}
	// An entry for the top itself would be listed as its own child.
	archive.File = slices.DeleteFunc(archive.File, func(file *zip.File) bool { return file.Name == "./" })
	return archive, nil
}

// checkEntry adds the entry and its folders to isFolder.
func checkEntry(file *zip.File, isFolder map[string]bool) error {
	name, folder := strings.CutSuffix(file.Name, "/")
	name = strings.TrimPrefix(name, "./")
	switch {
	case strings.HasPrefix(file.Name, "/") || startsWithDrive.MatchString(name):
		return say.Error("has an absolute name; zip the folder from inside it", "絶対パスの名前です。フォルダーの中から zip を作り直してください")
	case !fs.ValidPath(name):
		return say.Error(`has an empty name, "." or ".." in its path; zip the folder from inside it`, "パスに空の名前、「.」、「..」のどれかを含みます。フォルダーの中から zip を作り直してください")
	case !file.Mode().IsRegular() && (!folder || file.Mode().Type() != fs.ModeDir):
		return say.Error("is a link or a device, not a file", "ファイルではなく、リンクかデバイスです")
	case file.Method != zip.Store && file.Method != zip.Deflate:
		return say.Error("is compressed in a way that Kaban cannot read; unpack the zip and import the folder", "Kaban が読めない方式で圧縮されています。展開してから、そのフォルダーを取り込んでください")
	}
	for ; ; name, folder = path.Dir(name), true {
		if wasFolder, seen := isFolder[name]; seen && wasFolder && folder {
			return nil
		} else if seen {
			return say.Error("is a duplicate: the zip has the name %q twice", "重複しています。zip の中に「%s」が2つあります", name)
		}
		isFolder[name] = folder
	}
}
