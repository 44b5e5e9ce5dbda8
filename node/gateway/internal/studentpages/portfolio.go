package studentpages

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

const portfolioFolder = "ePortfolio"

type portfolioPage struct {
	Place string
	// Inside says that it is a folder of the portfolio, and Up is then the one above.
	Inside   bool
	Up       string
	MayWrite bool
	Cards    []card
	// Running counts the emergencies and transfers that concern the student.
	Running int
}

type card struct {
	davfs.Summary
	Place, When string
	SharedWith  []string
}

// portfolio is a student's home page, or one folder of it.
func portfolio(v *web.Visit) error {
	own, err := ownNews(v)
	if err != nil {
		return err
	}
	folder, err := dav.SplitPath(v.Request.FormValue("folder"))
	if err != nil {
		return err
	}
	inside := dav.Path{portfolioFolder}.Join(folder...)
	place := own.Folder.Join(inside...)
	about, _, err := v.Describe(place)
	if refusal, ok := errors.AsType[*dav.Refusal](err); ok && refusal.Status == http.StatusNotFound && len(folder) == 0 {
		v.Redirect("/web/browse", nil) // the school's policy gives students no portfolio
		return nil
	} else if err != nil || !about.Folder {
		return cmp.Or(err, dav.ErrAbsent)
	}
	shares, err := sharesOf(v, own)
	if err != nil {
		return err
	}
	page, title := portfolioPage{Place: place.String(), MayWrite: about.MayWrite, Running: len(own.Running)}, v.Say("pupil-portfolio")
	if len(folder) > 0 {
		page.Inside, page.Up, title = true, folder.Parent().String(), folder.Name()
	}
	for _, child := range about.Children {
		if !strings.HasPrefix(child.Name, "._") && child.Name != ".DS_Store" { // Finder's own
			page.Cards = append(page.Cards, cardOf(v, child, place, folder, shares))
		}
	}
	// Folders have no date, and come last.
	slices.SortStableFunc(page.Cards, func(a, b card) int { return b.Modified.Compare(a.Modified) })
	return web.Render(v, http.StatusOK, "portfolio", title, page)
}

func cardOf(v *web.Visit, child davfs.Summary, place, folder dav.Path, shares []standingShare) card {
	if child.Folder {
		return card{Summary: child, Place: folder.Join(child.Name).String()}
	}
	c := card{Summary: child, Place: place.Join(child.Name).String(), When: v.SayDate(v.Calendar.DateOf(child.Modified))}
	for _, share := range shares {
		if dav.NameKey(share.Place) == dav.NameKey(c.Place) {
			c.SharedWith = append(c.SharedWith, share.Who)
		}
	}
	return c
}
