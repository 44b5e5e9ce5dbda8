package classpages

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"kaban/davfs"
	"kaban/internal/contain"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
	"kaban/node/gateway/internal/whose"
)

const (
	classDepth   = 2 // a school, and a class in a year
	subjectDepth = 3 // Record, a year and a subject
	callsAtOnce  = 8
	// pupilsAsked is how many repositories are looked into for the folders in which the user may write.
	pupilsAsked = 3
)

// class is a folder of the user's tree, with the pupils that they are shown.
type class struct {
	Folder dav.Path
	Pupils []web.Pupil
}

// classOf returns the class in which the request's place lies.
func classOf(v *web.Visit) (class, error) {
	place, err := v.Place()
	if err != nil {
		return class{}, err
	}
	return classAt(v, place)
}

func classAt(v *web.Visit, place dav.Path) (c class, err error) {
	if len(place) < classDepth || v.IsStudent() {
		return c, dav.ErrAbsent
	}
	c.Folder = slices.Clip(place[:classDepth])
	if c.Pupils, err = v.Gateway.Roll(v.Request.Context(), v.Caller().User, c.Folder); err == nil && len(c.Pupils) == 0 {
		err = dav.ErrAbsent
	}
	return c, err
}

func (c class) pupil(id string) (web.Pupil, bool) {
	if i := slices.IndexFunc(c.Pupils, func(p web.Pupil) bool { return p.ID == id }); i >= 0 {
		return c.Pupils[i], true
	}
	return web.Pupil{}, false
}

func (c class) list() (list []whose.Pupil) {
	for _, p := range c.Pupils {
		list = append(list, whose.Pupil{ID: p.ID, Name: p.Name, Kana: p.Kana, Number: p.Number})
	}
	return list
}

// label words a pupil so that no two of the class read alike.
func (c class) label(v *web.Visit, p web.Pupil) string {
	label := cmp.Or(p.Name, p.ID)
	if slices.ContainsFunc(c.Pupils, func(other web.Pupil) bool { return other.Name == p.Name && other.ID != p.ID }) {
		label += " (" + p.ID + ")"
	}
	if p.Number != 0 {
		label = v.Say("class-number", strconv.Itoa(p.Number)) + " " + label
	}
	return label
}

// option is a choice in a form.
type option struct {
	Value, Label string
	Chosen       bool
}

func (c class) options(v *web.Visit, chosen []string) (options []option) {
	for _, p := range c.Pupils {
		options = append(options, option{p.ID, c.label(v, p), slices.Contains(chosen, p.ID)})
	}
	return options
}

// sideBySide runs ask for 0 to count-1. Its only error is a contained panic.
func sideBySide(count int, ask func(i int)) error {
	var asking errgroup.Group
	asking.SetLimit(callsAtOnce)
	for i := range count {
		asking.Go(func() (err error) {
			defer contain.As(&err)
			ask(i)
			return nil
		})
	}
	return asking.Wait()
}

// statusOf is 0 for no error, and that of an outage for any but a refusal.
func statusOf(err error) int {
	if refusal, ok := errors.AsType[*dav.Refusal](err); ok {
		return refusal.Status
	} else if err != nil {
		return http.StatusServiceUnavailable
	}
	return 0
}

func isOutage(err error) bool {
	status := statusOf(err)
	return status == http.StatusRequestTimeout || (status >= http.StatusInternalServerError && status != http.StatusInsufficientStorage)
}

func refuse(status int, key string, values ...string) error {
	return dav.RefuseInBoth(status, web.SayBoth(key, values...))
}

func goTo(v *web.Visit, page string, query ...string) error {
	http.Redirect(v.Response, v.Request, web.PageURL(page, query...), http.StatusSeeOther)
	return nil
}

// writable returns the folders of the layout in which the user may save, as the first nodes to answer tell them.
func (c class) writable(v *web.Visit) (folders []dav.Path, err error) {
	var outage error
	answered := 0
	for _, p := range c.Pupils {
		if answered == pupilsAsked {
			break
		}
		found, err := writableIn(v, p.Folder, nil)
		if isOutage(err) {
			outage = err
			continue
		}
		answered++
		for _, folder := range found {
			if !slices.ContainsFunc(folders, folder.Is) {
				folders = append(folders, folder)
			}
		}
	}
	if answered == 0 {
		return nil, outage
	}
	return folders, nil
}

func writableIn(v *web.Visit, root, folder dav.Path) (folders []dav.Path, err error) {
	about, _, err := v.Describe(root.Join(folder...))
	if err != nil || about.ReadOnly != "" {
		return nil, err
	}
	leadsOn := len(folder) == 0 || (folder[0] == "Record" && len(folder) < subjectDepth)
	if about.MayWrite && !leadsOn {
		folders = append(folders, folder)
	}
	for _, child := range about.Children {
		if below := folder.Join(child.Name); child.Folder && (leadsOn || below.String() == "Personal/health") {
			found, err := writableIn(v, root, below)
			if isOutage(err) {
				return nil, err
			}
			folders = append(folders, found...)
		}
	}
	return folders, nil
}

// isFinders reports whether a file is one that a Mac leaves behind.
func isFinders(file davfs.Summary) bool {
	return file.Name == ".DS_Store" || strings.HasPrefix(file.Name, "._")
}
