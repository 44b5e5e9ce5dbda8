package web

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"strconv"
	"time"

	"kaban/internal/dav"
	"kaban/internal/say"
)

// Frame is what every template gets. Page is the page's own.
type Frame[T any] struct {
	Page                       T
	Title, Language, Here      string
	Name, Token, Notice, Query string
	Student                    string // the user's id, if they are one
	SignedIn, IsAdmin          bool

	v *Visit
}

// Time words an instant in the school's zone.
func (f Frame[T]) Time(t time.Time) string {
	return f.v.Calendar.Local(t).Format(f.v.language.say("date-layout") + " 15:04")
}

// Render answers with templates/<name>.html of the route's group, inside the frame.
func Render[T any](v *Visit, status int, name, title string, page T) error {
	return renderFrom(v.templates, v, status, name, title, page)
}

func renderFrom[T any](from *templates, v *Visit, status int, name, title string, page T) error {
	f := Frame[T]{Page: page, Title: title, Language: v.language.code, Here: v.here(), IsAdmin: v.isAdmin, Query: v.Request.URL.Query().Get("student-name"), v: v}
	v.refused = v.refused || status >= http.StatusBadRequest
	if v.held != nil {
		f.Token = v.held.token
	}
	if s := v.session; s != nil {
		f.SignedIn, f.Name, f.Token, f.Notice = true, s.person.Name, s.token, s.swapNotice("")
		if s.person.IsStudent {
			f.Student = s.user
		}
	}
	t, err := from.page(v.language, name)
	var text bytes.Buffer
	if err == nil {
		err = t.Execute(&text, f)
	}
	if err != nil {
		return err
	}
	v.Response.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.Response.WriteHeader(status)
	_, _ = text.WriteTo(v.Response) // a client that has gone needs no answer
	return nil
}

// Problem is a refusal as a page shows it, in the user's language. A server's own words are the Reason only in English.
type Problem struct {
	Status          int
	Meaning, Reason string
	// Technical is as in Cause, and only for the administrators' pages.
	Technical string
}

// ProblemOf words an error, and logs an outage.
func (v *Visit) ProblemOf(err error) Problem {
	refusal := &dav.Refusal{Status: http.StatusServiceUnavailable}
	if errors.As(err, &refusal); refusal.Status >= http.StatusInternalServerError && v.Request.Context().Err() == nil {
		v.Log.Warn("a page failed", "page", v.Request.URL.Path, "cause", err)
	}
	key := "status-" + strconv.Itoa(refusal.Status)
	if _, known := v.language.messages[key]; !known {
		key = "status-400"
	}
	p := Problem{Status: refusal.Status, Meaning: v.language.say(key), Reason: refusal.Reason}
	if refusal.Status == http.StatusNotFound {
		p.Reason = ""
	} else if text, both := refusal.InBoth(); both && (refusal.Status < http.StatusInternalServerError || v.language != english) {
		p.Meaning, p.Reason = text.In(say.Language(v.language.code)), ""
	} else if both {
		p.Reason = text.English
	} else if v.language != english {
		words, _ := v.language.cause(refusal.Reason)
		p.Meaning, p.Reason = cmp.Or(words, p.Meaning), ""
	}
	return p
}

// ShowProblem answers with a page that holds nothing else.
func (v *Visit) ShowProblem(p Problem) error {
	return renderFrom(sharedTemplates, v, p.Status, "problem", v.language.say("problem"), p)
}

func (v *Visit) fail(err error) {
	p := v.ProblemOf(err)
	if v.Request.Method == http.MethodPut || v.ShowProblem(p) != nil {
		http.Error(v.Response, p.Meaning, p.Status)
	}
}
