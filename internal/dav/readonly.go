package dav

import (
	"net/http"
	"slices"
	"strings"
)

// ReadOnly is why an address that leads to a repository takes no changes. The zero value takes them.
type ReadOnly string

// The reasons.
const (
	// RelationEnded is for the folder of a class that the teacher no longer has with this student.
	RelationEnded ReadOnly = "ended"
	// SecondFolder is for any other that stands beside the student's folder in a current class.
	SecondFolder ReadOnly = "second"
	// ReadOnlyPassword is for every address, when an app password is read-only.
	ReadOnlyPassword ReadOnly = "password"
)

var readingMethods = []string{"OPTIONS", "GET", "HEAD", "PROPFIND"}

// OnlyReads reports whether a method changes nothing, whatever its query. An unknown one may change something.
func OnlyReads(method string) bool { return slices.Contains(readingMethods, method) }

// ReadOnlyOptions is Options without changes or locks, on which Finder mounts read-only.
func ReadOnlyOptions(w http.ResponseWriter) {
	Options(w)
	w.Header().Set("Allow", strings.Join(readingMethods, ", "))
	w.Header().Set("DAV", "1, 3")
}

// Refusal is the answer to a change.
func (why ReadOnly) Refusal() error {
	if why == ReadOnlyPassword {
		return Refuse(http.StatusForbidden, "This app password is read-only. To change records, use Kaban's pages or another app password.\n"+
			"このアプリパスワードは読み取り専用です。記録を変更するときは、Kaban の画面か、別のアプリパスワードを使ってください。")
	}
	english, japanese := "it is not a current class", "現在のクラスのフォルダーではない"
	if why == RelationEnded {
		english, japanese = "your relation to this student in this class and year has ended", "この年度・クラスでの担当が終了している"
	}
	return Refuse(http.StatusForbidden, "This folder is read-only, because "+english+". It is no copy: it shows the student's records of today. "+
		"To change them, use the student's folder in a current class.\n"+
		japanese+"ため、このフォルダーは読み取り専用です。これは控えではなく、生徒の現在の記録そのものです。変更するときは、現在のクラスのフォルダーを使ってください。")
}
