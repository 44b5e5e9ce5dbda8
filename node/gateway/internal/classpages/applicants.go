package classpages

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

// maxDescent bounds the folders that are passed through on the way to an applicant's files.
const maxDescent = 4

type applicantsPage struct {
	heading
	Filters   []filter
	Rows      []applicant
	Unreached int
	// Next is the place of the first whom the user has yet to open.
	Next string
}

type filter struct {
	Name   string
	Count  int
	Chosen bool
}

type applicant struct {
	web.Pupil
	School string
	Opened time.Time
}

func (a applicant) isUnopened() bool { return a.Opened.IsZero() && !a.Empty }

func applicantsOf(v *web.Visit) (class, error) {
	c, err := classOf(v)
	if err == nil && !web.AmongApplicants(c.Folder) {
		err = dav.ErrAbsent
	}
	return c, err
}

func applicants(v *web.Visit) error {
	c, err := applicantsOf(v)
	if err != nil {
		return err
	}
	applications, err := v.Gateway.Applications(v.Request.Context(), v.Caller().User, c.Pupils)
	if err != nil {
		return err
	}
	page, all := applicantsPage{heading: heading{Class: c.Folder}}, make([]applicant, len(c.Pupils))
	for i, p := range c.Pupils {
		if all[i] = (applicant{p, strings.Join(applications[i].Schools, " · "), applications[i].Opened}); p.Unreached {
			page.Unreached++
		} else if all[i].isUnopened() {
			page.Next = cmp.Or(page.Next, p.Folder.String())
		}
	}
	for _, kind := range []struct {
		name string
		fits func(applicant) bool
	}{
		{"all", func(applicant) bool { return true }}, {"unopened", applicant.isUnopened},
		{"opened", func(a applicant) bool { return !a.Opened.IsZero() }}, {"empty", func(a applicant) bool { return a.Empty }},
	} {
		rows := slices.DeleteFunc(slices.Clone(all), func(a applicant) bool { return !kind.fits(a) })
		chosen := kind.name == cmp.Or(v.Request.FormValue("show"), "all")
		if page.Filters = append(page.Filters, filter{kind.name, len(rows), chosen}); chosen {
			page.Rows = rows
		}
	}
	return web.Render(v, http.StatusOK, "applicants", v.Say("class-applicants"), page)
}

func openApplicant(v *web.Visit) error {
	place, err := v.Place()
	if err != nil {
		return err
	}
	return descend(v, place)
}

// descend shows the first folder that offers a choice, or the only file.
func descend(v *web.Visit, place dav.Path) error {
	for range maxDescent {
		about, _, err := v.Describe(place)
		if err != nil {
			return err
		}
		if len(about.Children) != 1 {
			break
		}
		if place = place.Join(about.Children[0].Name); !about.Children[0].Folder {
			break
		}
	}
	return goTo(v, "browse", "path", place.String())
}

// nextApplicant passes over those who have nothing to open. The list still shows them.
func nextApplicant(v *web.Visit) error {
	c, err := applicantsOf(v)
	if err != nil {
		return err
	}
	place, _ := v.Place() // applicantsOf has read it
	after := slices.IndexFunc(c.Pupils, func(p web.Pupil) bool { return place.Within(p.Folder) })
	for _, p := range c.Pupils[after+1:] {
		if !p.Empty && !p.Unreached {
			return descend(v, p.Folder)
		}
	}
	v.Notify("class-last-applicant")
	return goTo(v, "applicants", "path", c.Folder.String())
}
