package show

import (
	"bytes"
	"io"
	"strings"

	"kaban/internal/shown"
)

// zipped is a zip file that has not been looked into.
const zipped shown.Kind = "zip"

// signatures are tried in order. No type here is one that a browser would run.
var signatures = []struct {
	offset int
	// bytes has alternatives between bars.
	bytes     string
	kind      shown.Kind
	mediaType string
}{
	{0, "PK\x03\x04", zipped, ""},
	{0, "\x89PNG\r\n\x1a\n", shown.Picture, "image/png"},
	{0, "\xFF\xD8\xFF", shown.Picture, "image/jpeg"},
	{0, "GIF87a|GIF89a", shown.Picture, "image/gif"},
	{8, "WEBP", shown.Picture, "image/webp"},
	{4, "ftyphei|ftyphev|ftypmif1|ftypmsf1|ftypavi", "", ""}, // photos in a video's wrapping
	{4, "ftypM4A|ftypM4B", shown.Sound, "audio/mp4"},
	{4, "ftyp|moov|mdat|wide", shown.Video, "video/mp4"}, // QuickTime too, which browsers play under this name
	{0, "\x1A\x45\xDF\xA3", shown.Video, "video/webm"},
	{8, "WAVE", shown.Sound, "audio/wav"},
	{0, "OggS", shown.Sound, "audio/ogg"},
	{0, "fLaC", shown.Sound, "audio/flac"},
	{0, "ID3|\xFF\xFB|\xFF\xFA|\xFF\xF3|\xFF\xF2|\xFF\xE3", shown.Sound, "audio/mpeg"},
	{0, "\xFF\xF1|\xFF\xF9", shown.Sound, "audio/aac"},
}

func sniff(src Source) (kind shown.Kind, mediaType string, err error) {
	head := make([]byte, min(src.Size, 512))
	if _, err := io.ReadFull(io.NewSectionReader(src, 0, src.Size), head); err != nil {
		return "", "", err
	}
	begins := func(offset int, start string) bool {
		return bytes.HasPrefix(head[min(offset, len(head)):], []byte(start))
	}
	isControl := func(r rune) bool { return r < ' ' && !strings.ContainsRune("\t\n\v\f\r\x1B", r) }
	switch {
	case begins(0, "%PDF-"):
		return shown.PDF, "", nil
	case begins(0, "\xFF\xFE"), begins(0, "\xFE\xFF"), !bytes.ContainsFunc(head, isControl): // a note may well begin "ID3"
		return shown.Text, "", nil
	}
	for _, signature := range signatures {
		for alternative := range strings.SplitSeq(signature.bytes, "|") {
			if begins(signature.offset, alternative) {
				return signature.kind, signature.mediaType, nil
			}
		}
	}
	return "", "", nil
}

// MediaType is that of a picture, sound or video which a browser can be given as it is.
// Of any other file the error is a shown.Cause.
func MediaType(src Source) (string, error) {
	_, mediaType, err := sniff(src)
	if err == nil && mediaType == "" {
		err = shown.OtherFormat
	}
	return mediaType, err
}
