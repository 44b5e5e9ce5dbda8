package web

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// What is typed is kept as a draft for its author, and comes back on the page where it was typed. static/typed.js sends
// drafts and puts them back. Without it, a form that arrives after its session has ended becomes one.

// The script adds these to a form: the page that it is on, and which form it is there.
const pageField, formField = "typed-at", "typed-in"

var (
	secretField = regexp.MustCompile(`(?i)password|again|code|secret|credential`)
	// bookkeeping is what nobody types.
	bookkeeping = []string{"token", "path", "etag", "do", "reader", "conflict", "copy-name", "student", "workflow", "transition", "instance", "item", "to", "version"}
)

// Text is a draft for a person to read, where its form is not there to take it.
func (d Draft) Text() string {
	var lines []string
	values := d.Values()
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(bookkeeping, name) {
			lines = append(lines, values[name]...)
		}
	}
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return line == "" }), "\n")
}

// pageAt returns one spelling of a page's address, or "/" for any other address.
func pageAt(address string) string {
	u, err := url.Parse(address)
	if err != nil || !isPagePath(u.Path) || strings.ContainsAny(u.Path, `.\`) || u.Path == "/web/home" {
		return "/"
	}
	return (&url.URL{Path: u.Path, RawQuery: u.Query().Encode()}).String()
}

// here is the address at which this page can be had again. For the answer to a form, it is the form's page.
func (v *Visit) here() string {
	r := v.Request
	if r.Method == http.MethodGet || r.URL.Path == invitationPath {
		return pageAt(r.URL.RequestURI())
	}
	if named := r.PostForm.Get(pageField); named != "" {
		return pageAt(named)
	}
	if _, pattern := v.mux.Handler(&http.Request{Method: http.MethodGet, URL: r.URL}); !strings.HasPrefix(pattern, "GET ") {
		return pageAt(r.Referer())
	}
	query := r.URL.Query()
	for _, name := range []string{"path", "student", "next"} {
		if r.PostForm.Has(name) {
			query.Set(name, r.PostForm.Get(name))
		}
	}
	return pageAt(r.URL.Path + "?" + query.Encode())
}

// KeepTyped takes a draft from the script. It answers 202 if the page's session is not the present one.
func (v *Visit) KeepTyped() error {
	form := v.Request.PostForm
	owner := v.ownerOf(form.Get("token"))
	if owner == "" {
		return errForged
	}
	if err := v.drafts.keep(owner, Draft{Form: form.Get(formField), Fields: form.Get("fields"), page: v.here(), once: form.Has("once")}); err != nil {
		return err
	}
	if v.session != nil && v.session.token == form.Get("token") {
		v.Response.WriteHeader(http.StatusNoContent)
	} else {
		v.Response.WriteHeader(http.StatusAccepted)
	}
	return nil
}

// Typed returns the user's draft of the form that posts to this page, which then shows it itself.
func (v *Visit) Typed() (url.Values, bool) {
	for _, d := range v.drafts.on(v.owner(), v.here(), false) {
		if d.Form == v.Request.URL.Path {
			v.placed = d.Form
			return d.Values(), true
		}
	}
	return nil, false
}

// Drafts are those for the frame to show.
func (f Frame[T]) Drafts() []Draft {
	if f.v.session == nil || f.v.Request.Method != http.MethodGet {
		return nil
	}
	return slices.DeleteFunc(f.v.drafts.on(f.v.owner(), f.Here, true), func(d Draft) bool { return d.Form == f.v.placed })
}

// Posted is the form to which this page is the answer, if it is one.
func (f Frame[T]) Posted() string {
	if f.v.Request.Method != http.MethodPost {
		return ""
	}
	return f.v.postedForm()
}

func (v *Visit) postedForm() string {
	return cmp.Or(v.Request.PostForm.Get(formField), v.Request.URL.Path)
}

// settle drops the draft of a form that has done its work.
func (v *Visit) settle() {
	if v.Request.Method == http.MethodPost && v.session != nil && !v.refused {
		_ = v.drafts.keep(v.owner(), Draft{Form: v.postedForm(), page: v.here()}) // removing one needs no room
	}
}

// rescue answers a form from a session that has ended, and reports whether it has. Nothing in the form is done,
// and none of it is in the answer: whoever is at the browser now may be someone else.
func (v *Visit) rescue() bool {
	if v.Request.Method != http.MethodPost || v.checkOrigin(Anyone) != nil {
		return false
	}
	owner, page := v.ownerOf(v.Request.PostForm.Get("token")), v.here()
	if owner == "" {
		return false
	}
	fields := maps.Clone(v.Request.PostForm)
	fields.Del("token")
	d := Draft{Form: v.Request.URL.Path, Fields: fields.Encode(), page: page}
	if !fields.Has(pageField) && d.Text() != "" && !slices.ContainsFunc(slices.Collect(maps.Keys(fields)), secretField.MatchString) {
		if err := v.drafts.keep(owner, d); err != nil {
			v.fail(err)
			return true
		}
	}
	switch {
	case v.session != nil && owner != v.owner(), v.session == nil && len(v.drafts.on(owner, page, false)) == 0:
		return false
	case v.session != nil: // they have signed in again in another tab
		v.Notify("typed-send-again")
		v.GoBack(page)
	case v.held != nil:
		v.askForFactor(page)
	default:
		request := v.Request.Clone(v.Request.Context())
		request.Method, request.Form, request.PostForm, request.MultipartForm, request.Body = http.MethodGet, nil, nil, nil, http.NoBody
		request.URL = &url.URL{Path: "/web/sign-in", RawQuery: url.Values{"next": {page}, "kept": {""}}.Encode()}
		v.mux.ServeHTTP(unauthorized{v.Response}, request)
	}
	return true
}

// unauthorized says of the sign-in page that it is not what was asked for.
type unauthorized struct{ http.ResponseWriter }

func (u unauthorized) WriteHeader(status int) {
	if status == http.StatusOK {
		status = http.StatusUnauthorized
	}
	u.ResponseWriter.WriteHeader(status)
}

// Waiting says that this is the sign-in page, for someone whose draft is kept.
func (f Frame[T]) Waiting() bool {
	return f.v.Request.URL.Path == "/web/sign-in" && f.v.Request.URL.Query().Has("kept")
}
