// Package dav reads and writes WebDAV's wire forms. It decides nothing, and touches no stored file.
package dav

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"unicode"

	"kaban/internal/say"
)

// Refusal is an error with the status and the words that the client gets.
type Refusal struct {
	Status int
	Reason string
	// Condition names the RFC 4918 precondition that failed, if one did.
	Condition string
	// Href is the locked resource, for a condition about a lock.
	Href string
}

func (r *Refusal) Error() string { return r.Reason }

// Refuse returns a Refusal.
func Refuse(status int, reason string) error { return &Refusal{Status: status, Reason: reason} }

// RefuseInBoth returns a Refusal whose reason is a line of English and a line of Japanese.
func RefuseInBoth(status int, reason say.Text) error {
	oneLine := strings.NewReplacer("\n", " ") // a text can quote what the user sent
	return Refuse(status, oneLine.Replace(reason.English)+"\n"+oneLine.Replace(reason.Japanese))
}

// InBoth returns a reason that is worded as by RefuseInBoth, or false.
func (r *Refusal) InBoth() (say.Text, bool) {
	english, japanese, _ := strings.Cut(r.Reason, "\n")
	isKana := func(r rune) bool { return unicode.Is(unicode.Hiragana, r) }
	return say.Text{English: english, Japanese: japanese}, strings.ContainsFunc(japanese, isKana) && !strings.Contains(japanese, "\n")
}

// The two answers that must not vary with what is hidden.
var (
	ErrAbsent    = Refuse(http.StatusNotFound, "There is nothing here that you may read.")
	ErrForbidden = Refuse(http.StatusForbidden, "You may not make this change here.")
)

// Unavailable is the answer to an outage. The client is told what failed; the cause is for the log.
func Unavailable(what string, cause error) error {
	return errors.Join(Refuse(http.StatusServiceUnavailable, what+" Try again shortly."), cause)
}

// WriteError answers with err's Refusal. Any other error is an outage: never a 404,
// on which a sync client would delete its copy.
func WriteError(w http.ResponseWriter, r *http.Request, log *slog.Logger, err error) {
	refusal := &Refusal{Status: http.StatusServiceUnavailable, Reason: "The server could not do this; its log has the cause. Try again shortly."}
	errors.As(err, &refusal)
	if refusal.Status >= http.StatusServiceUnavailable && r.Context().Err() == nil {
		log.Warn("request failed", "method", r.Method, "status", refusal.Status, "cause", err)
	}
	if refusal.Status == http.StatusServiceUnavailable || refusal.Status == http.StatusTooManyRequests {
		w.Header().Set("Retry-After", "5")
	}
	if refusal.Condition == "" {
		http.Error(w, refusal.Reason, refusal.Status)
		return
	}
	condition := "<D:" + refusal.Condition + "/>"
	if refusal.Href != "" {
		condition = fmt.Sprintf("<D:%s><D:href>%s</D:href></D:%[1]s>", refusal.Condition, Escape(refusal.Href))
	}
	WriteXML(w, refusal.Status, fmt.Sprintf(`<D:error xmlns:D="DAV:">%s<K:reason xmlns:K="urn:kaban">%s</K:reason></D:error>`, condition, Escape(refusal.Reason)))
}

// ReadRefusal reads what WriteError wrote.
func ReadRefusal(status int, body []byte) error {
	var inXML struct {
		Reason string `xml:"reason"`
	}
	if xml.Unmarshal(body, &inXML) != nil {
		inXML.Reason = strings.TrimSpace(string(body))
	}
	return Refuse(status, inXML.Reason)
}

// WriteXML answers with one XML element.
func WriteXML(w http.ResponseWriter, status int, element string) {
	w.Header().Set("Content-Type", xmlType)
	w.WriteHeader(status)
	_, _ = io.WriteString(w, xmlDeclaration+element) // a client that has gone needs no answer
}

// WriteJSON answers 200 with a value.
func WriteJSON[T any](w http.ResponseWriter, value T) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value) // a client that has gone needs no answer
}
