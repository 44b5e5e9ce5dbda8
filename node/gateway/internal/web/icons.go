package web

import (
	"html/template"
	"path"
	"slices"
	"strings"
)

// icons go by a file's name, since a list reads no content. Each is a file in static/icons.
var icons = map[string]string{
	"pdf": ".pdf", "word": ".doc .docx .docm .dotx .odt .rtf .jtd .pages", "excel": ".xls .xlsx .xlsm .xltx .ods .csv .tsv .numbers",
	"slides": ".ppt .pptx .ppsx .odp .key", "picture": ".png .jpg .jpeg .gif .webp .heic .avif .bmp .tif .tiff .svg",
	"sound": ".mp3 .m4a .wav .aac .ogg .opus .flac .wma", "video": ".mp4 .m4v .mov .webm .mkv .avi .wmv",
	"archive": ".zip .7z .rar .gz .tar .lzh", "text": ".txt .md .json .xml .html",
}

// thumbnailed are the names for which a list asks for a thumbnail. The node goes by content.
var thumbnailed = []string{".pdf", ".png", ".jpg", ".jpeg", ".gif", ".webp"}

func extensionOf(name string) string { return strings.ToLower(path.Ext(name)) }

// IconURL is the address of the icon for a file's name or place.
func IconURL(name string) string {
	for icon, extensions := range icons {
		if slices.Contains(strings.Fields(extensions), extensionOf(name)) {
			return "/web/static/icons/" + icon + ".svg"
		}
	}
	return "/web/static/icons/file.svg"
}

// ThumbnailURL is the address of a file's thumbnail, or of its icon if it can have none. To fetch a thumbnail is a reading.
func ThumbnailURL(place string) string {
	if slices.Contains(thumbnailed, extensionOf(place)) {
		return PageURL("thumbnail", "path", place)
	}
	return IconURL(place)
}

var iconFuncs = template.FuncMap{"iconURL": IconURL, "thumbnailURL": ThumbnailURL}
