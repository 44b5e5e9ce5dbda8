package userpages

import (
	"errors"
	"net/http"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

const (
	// offeredAtOnce is the most students whose forms a search shows. Each is asked of a node, and logged there.
	offeredAtOnce = 6
	listedAtMost  = 60
)

type foundStudent struct {
	graph.Student
	// Class and Number tell namesakes apart.
	Class  string
	Number int
	// Emergency is the one that the user can start, and Running those that they can watch.
	Emergency, Running []instanceCard
	Unreached          bool
}

// findForWorkflows puts the form for an emergency beside each student found, so that it takes one more step.
func findForWorkflows(v *web.Visit) error {
	page := workflowsPage{Sought: strings.TrimSpace(v.Request.FormValue("pupil"))}
	if wanted := web.SearchKey(page.Sought); wanted != "" {
		seats, err := v.Gateway.SeatsWithWorkflows(v.Request.Context(), v.Caller().User, func(s graph.Student) bool {
			return strings.Contains(web.SearchKey(s.Name+"\x00"+s.Kana+"\x00"+s.ID), wanted)
		})
		if err != nil {
			return err
		}
		page.More = max(0, len(seats)-listedAtMost)
		for _, seat := range seats[:len(seats)-page.More] {
			found := foundStudent{Student: seat.Student, Class: seat.Class, Number: seat.Number}
			if len(seats) <= offeredAtOnce {
				if err := found.askNode(v); err != nil {
					return err
				}
			}
			page.Found = append(page.Found, found)
		}
	}
	return web.Render(v, http.StatusOK, "workflows", v.Say("workflows"), page)
}

func (f *foundStudent) askNode(v *web.Visit) error {
	seen, err := workflowsOf(v, f.ID)
	if refusal, ok := errors.AsType[*dav.Refusal](err); ok && refusal.Status == http.StatusNotFound {
		return nil // it has ended meanwhile
	} else if err != nil {
		f.Unreached = true
		return nil //nolint:nilerr // the page says so, and offers the other students
	}
	startable, err := cardsOf(v, seen.Student, seen.Startable, nil)
	for _, card := range startable {
		if card.Workflow == web.Emergency && !card.Net.AsksSchool {
			f.Emergency = append(f.Emergency, card)
		}
	}
	instances, runningErr := cardsOf(v, seen.Student, seen.Instances, seen.Schools)
	for _, card := range instances {
		if !card.Ended {
			f.Running = append(f.Running, card)
		}
	}
	return errors.Join(err, runningErr)
}
