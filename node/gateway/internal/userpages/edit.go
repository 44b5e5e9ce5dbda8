package userpages

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"path"
	"strings"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

type editPage struct {
	located
	form
	// Name is asked for if the file is new, in which case Place is its folder and ETag is empty.
	Name, ETag, Text string
	MayWrite         bool
	Problem          web.Problem
	Readers          []string
	Preview          preview
	Conflict         conflict
	// Unsaved says that Text is not the file's, and Restored that it is from a draft.
	Unsaved, Restored bool
}

func openEditor(v *web.Visit, place dav.Path) (page editPage, inRepository string, err error) {
	about, root, err := v.Describe(place)
	page = editPage{located: locate(v, place, root), form: form{Encoding: "UTF-8"}, MayWrite: about.MayWrite, Readers: readerKinds}
	if err != nil || about.Folder {
		return page, about.Path, err
	}
	content, etag, err := readSmall(v, place)
	var exact, isText bool
	page.Text, page.form, exact = editable(content)
	if _, _, isText = decode(content); err == nil && !isText {
		err = dav.Refuse(http.StatusUnsupportedMediaType, "This file is not text.")
	}
	if page.ETag = etag; page.MayWrite && !exact {
		page.MayWrite, page.Problem = false, web.Problem{Meaning: v.Say("not-editable")}
	}
	return page, about.Path, err
}

func showEditor(v *web.Visit, status int, page editPage, place dav.Path) error {
	title := place.Name()
	if page.ETag == "" {
		title = v.Say("new-text")
	}
	return web.Render(v, status, "edit", title, page)
}

func editForm(v *web.Visit) error {
	if typed, found := v.Typed(); found {
		typed.Set("do", "restore")
		return editWith(v, typed)
	}
	place, err := v.Place()
	if err != nil {
		return err
	}
	page, _, err := openEditor(v, place)
	if err != nil {
		return err
	}
	return showEditor(v, http.StatusOK, page, place)
}

func edit(v *web.Visit) error { return editWith(v, v.Request.PostForm) }

func statusOf(err error) int {
	if refusal, ok := errors.AsType[*dav.Refusal](err); ok {
		return refusal.Status
	}
	return 0
}

// editing is a typed text, beside its file as that is now.
type editing struct {
	editPage
	v            *web.Visit
	typed        url.Values
	place        dav.Path
	inRepository string
	stored       string // the file's text
}

// reopen looks at the file, and notes what has happened to it since the form's ETag.
func (e *editing) reopen() (err error) {
	base := e.typed.Get("etag")
	e.editPage, e.inRepository, err = openEditor(e.v, e.place)
	kind := ""
	if base != "" && statusOf(err) == http.StatusNotFound {
		if now, found := renamedTo(e.v, e.place, base); found {
			e.place, kind = now, renamed
			e.editPage, e.inRepository, err = openEditor(e.v, now)
		}
	}
	switch status := statusOf(err); {
	case base == "":
		if status == http.StatusNotFound && e.typed.Get("name") != "" { // the folder of a new text
			kind = gone
		}
		e.ETag = ""
	case status == http.StatusNotFound || (err == nil && e.ETag == ""):
		kind = gone
	case status == http.StatusUnsupportedMediaType || status == http.StatusRequestEntityTooLarge || (e.ETag != base && e.Problem.Meaning != ""):
		kind = unfit
	case err == nil && e.ETag != base:
		kind = changed
	}
	if kind == gone || kind == unfit {
		e.MayWrite, e.Problem, err = false, web.Problem{}, nil
	}
	if e.Encoding == "" {
		e.form = form{Encoding: "UTF-8"}
	}
	if err != nil || kind == gone || kind == unfit {
		e.ETag = base
	}
	e.stored, e.Name, e.Text, e.Unsaved, e.Conflict.Kind = e.Text, e.typed.Get("name"), plainLines(e.typed.Get("text")), true, kind
	return err
}

// editWith previews or saves. Whatever goes wrong, the page comes back with the text that was typed.
func editWith(v *web.Visit, typed url.Values) error {
	place, err := dav.SplitPath(typed.Get("path"))
	if err != nil {
		return err
	}
	e, do := &editing{v: v, typed: typed, place: place}, typed.Get("do")
	if do == "theirs" {
		return v.Done("conflict-left", place)
	}
	err = e.reopen()
	content, encodeErr := e.encode(e.Text)
	asCopy := do == "both" || do == "both-anyway"
	switch {
	case do == "restore":
		e.Restored = true
		if err == nil {
			return e.show(http.StatusOK)
		}
	case err != nil:
	case e.Conflict.Kind == changed && e.stored == e.Text && do != "preview": // it was sent twice
		return v.Done("saved", e.place)
	case e.Conflict.Kind != "" && !asCopy:
		return e.show(http.StatusPreconditionFailed)
	case encodeErr != nil:
		e.Problem = web.Problem{Status: http.StatusBadRequest, Meaning: v.Say("unfit-text", e.Encoding)}
	case do == "preview":
		if e.ETag == "" {
			e.inRepository = path.Join(e.inRepository, "new")
		}
		e.Preview = previewOf(v, content, e.inRepository, typed.Get("reader"))
		return e.show(http.StatusOK)
	case !e.MayWrite && !asCopy:
		err = dav.ErrForbidden
	case warningFor(v, content) != "" && !strings.HasSuffix(do, "-anyway"):
		e.Preview.Warning, e.Preview.Unsaved = warningFor(v, content), true
		return e.show(http.StatusOK)
	default:
		var target dav.Path
		if target, err = e.save(content, asCopy); err == nil {
			return v.Done("saved", target)
		}
		if status := statusOf(err); e.ETag != "" && !asCopy && status == http.StatusLocked {
			e.Conflict.Kind = locked
			return e.show(status)
		} else if e.ETag != "" && !asCopy && status == http.StatusPreconditionFailed && e.reopen() == nil && e.Conflict.Kind != "" {
			return e.show(status)
		}
	}
	if err != nil {
		e.Problem = v.ProblemOf(err)
		if e.Problem.Status == http.StatusConflict && e.ETag != "" { // the file's folder is there: it is the text that cannot be merged
			e.Problem.Meaning = v.Say("status-400")
		}
	}
	return e.show(e.Problem.Status)
}

func (e *editing) save(content []byte, asCopy bool) (target dav.Path, err error) {
	target, condition := e.place, [2]string{"If-None-Match", "*"}
	switch {
	case asCopy:
		if e.Conflict.placeCopy(e.v, e.file()); e.Conflict.Folder == "" {
			return nil, dav.ErrForbidden
		}
		target, err = dav.SplitPath(e.Conflict.Folder)
		target = target.Join(cmp.Or(strings.TrimSpace(e.typed.Get("copy-name")), e.Conflict.CopyName))
	case e.ETag == "":
		target = e.file()
	default:
		condition = [2]string{"If-Match", e.ETag}
	}
	if err = cmp.Or(err, dav.CheckName(target.Name())); err != nil {
		return nil, err
	}
	return target, e.v.Send(web.CallTo(http.MethodPut, target).With(condition[0], condition[1]).Sending(bytes.NewReader(content), int64(len(content))))
}

// file is the place of the text, whether or not it is there yet.
func (e *editing) file() dav.Path {
	if e.ETag == "" {
		return e.place.Join(e.Name)
	}
	return e.place
}

// show keeps both texts in view until the user has chosen, since the form now has the ETag of the other one.
func (e *editing) show(status int) error {
	if earlier := e.typed.Get("conflict"); e.Conflict.Kind == "" && (earlier == changed || earlier == renamed || earlier == locked) {
		e.Conflict.Kind = earlier
	}
	if e.Conflict.Kind != "" {
		e.Conflict.placeCopy(e.v, e.file())
		e.Conflict.CopyName = cmp.Or(e.typed.Get("copy-name"), e.Conflict.CopyName)
		if e.Conflict.Kind != gone && e.Conflict.Kind != unfit && e.Problem.Status < http.StatusInternalServerError {
			e.Conflict.Theirs = compared(e.stored, e.Text)
		}
	}
	return showEditor(e.v, status, e.editPage, e.place)
}
