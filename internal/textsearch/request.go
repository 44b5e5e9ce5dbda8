package textsearch

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"unicode/utf8"

	"kaban/internal/dav"
	"kaban/internal/say"
)

// The bounds of a search.
const (
	MaxPhrase = 200 // characters
	MaxHits   = 1000
)

// The headers of an answer.
const (
	// HitsHeader counts the files that match, listed or not.
	HitsHeader = "Kaban-Search-Hits"
	// CutHeader is there if some of them are not listed.
	CutHeader = "Kaban-Search-Cut"
	// UnreadHeader counts the files whose words could not all be searched, if there are any.
	UnreadHeader = "Kaban-Search-Unread"
)

// QuotaHeader is the gateway's alone: how many hits it wants of a repository. It first asks for none, to count.
const QuotaHeader = "Kaban-Search-Quota"

// AuditDetail marks an entry of the audit log as a search's. The phrase is not logged: it may be content.
const AuditDetail = "search"

var (
	errNoPhrase = dav.RefuseInBoth(http.StatusBadRequest, say.Both("Give a word to search for, in UTF-8.", "探す言葉を入力してください。"))
	errTooLong  = dav.RefuseInBoth(http.StatusBadRequest, say.Both("Search for at most %d characters.", "探す言葉は%d文字までにしてください。", MaxPhrase))
)

// Phrase is what is searched for, folded.
type Phrase []byte

// ParsePhrase refuses a phrase that is empty or too long.
func ParsePhrase(typed string) (Phrase, error) {
	if utf8.RuneCountInString(typed) > MaxPhrase {
		return nil, errTooLong
	}
	if !utf8.ValidString(typed) {
		return nil, errNoPhrase
	}
	var p Phrase
	// Folding drops the word joiner, but does not then take what was typed for a placeholder.
	eachFolded(strings.NewReplacer(string(Apart), " ", "<", "<\u2060").Replace(typed), false, func(r rune, _, _ int) bool {
		p = utf8.AppendRune(p, r)
		return true
	})
	if len(p) == 0 {
		return nil, errNoPhrase
	}
	return p, nil
}

// In reports whether a short text, such as a file's name, has the phrase.
func (p Phrase) In(text string) bool {
	var room [128]byte
	folded := room[:0]
	eachFolded(strings.ToValidUTF8(text, "\uFFFD"), false, func(r rune, _, _ int) bool {
		folded = utf8.AppendRune(folded, r)
		return true
	})
	return bytes.Contains(folded, p)
}

// Hit is a file that has the phrase.
type Hit struct {
	Student string `json:"student"`
	Path    string `json:"path"`
	// Excerpt is empty if only the file's name has it.
	Excerpt string `json:"excerpt"`
}

// Answer is the result of a search.
type Answer struct {
	Hits []Hit
	// Total and Unread are as HitsHeader and UnreadHeader.
	Total, Unread int
}

// Cut reports whether more files match than are listed.
func (a Answer) Cut() bool { return a.Total > len(a.Hits) }

// Write sends the answer.
func (a Answer) Write(w http.ResponseWriter) {
	w.Header().Set(HitsHeader, strconv.Itoa(a.Total))
	if a.Cut() {
		w.Header().Set(CutHeader, "true")
	}
	if a.Unread > 0 {
		w.Header().Set(UnreadHeader, strconv.Itoa(a.Unread))
	}
	dav.WriteJSON(w, append([]Hit{}, a.Hits...))
}

// ReadAnswer reads what Write sent.
func ReadAnswer(header http.Header, body io.Reader) (a Answer, err error) {
	if a.Total, err = strconv.Atoi(header.Get(HitsHeader)); err != nil {
		return a, fmt.Errorf("this is no answer to a search: %w", err)
	}
	a.Unread, _ = strconv.Atoi(header.Get(UnreadHeader)) // absent for none
	err = json.NewDecoder(body).Decode(&a.Hits)
	return a, err
}
