package studentpages

import (
	"cmp"
	"net/http"
	"strings"

	"kaban/enforce/calendar"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

func share(v *web.Visit) error {
	teacher := strings.TrimSpace(v.Request.PostFormValue("teacher"))
	place, err := v.Place()
	if err != nil {
		return err
	}
	if v.Request.PostFormValue("do") == "take-back" {
		return changeShare(v, "pupil-taken-back", place, web.CallTo(http.MethodDelete, place).Asking("share", teacher))
	}
	about, _, err := v.Describe(place)
	if err != nil || !about.MayShare {
		return cmp.Or(err, dav.ErrForbidden)
	}
	person, err := v.Gateway.Person(v.Request.Context(), teacher)
	if err != nil {
		return err
	}
	until, err := calendar.ParseDate(v.Request.PostFormValue("until"))
	if err != nil || until < v.Today() || !person.Known || person.IsStudent {
		return v.ShowProblem(web.Problem{Status: http.StatusBadRequest, Meaning: v.Say("pupil-share-unfit")})
	}
	if err := v.Gateway.NoteShare(teacher, about.Student, until); err != nil {
		return err
	}
	c := web.CallTo(http.MethodPut, place).Asking("share", teacher).Asking("until", until.String())
	if v.Request.PostFormValue("how") != "whole" {
		c = c.Asking("masked", "")
	}
	return changeShare(v, "pupil-shared", place, c)
}

// changeShare goes on to a student's list of shares. A teacher whom a school's policy lets share has none.
func changeShare(v *web.Visit, notice string, place dav.Path, c web.Call) error {
	if err := v.Send(c); err != nil {
		return err
	}
	if !v.IsStudent() {
		return v.Done(notice, place)
	}
	v.Notify(notice)
	v.Redirect("/web/shares", nil)
	return nil
}
