package homepages

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"kaban/davfs"
	"kaban/enforce/calendar"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/api"
)

const (
	unfolded    = 8   // rows of a list; the rest are one click away
	maxStudents = 300 // with changes; the others wait for the next look
	maxNamed    = 10  // of the students whose nodes do not answer
)

// findingsPatience keeps a slow check from holding up the day. The page of all findings waits longer.
const findingsPatience = 5 * time.Second

type homePage struct {
	Today   calendar.Date
	Schools []school
	Running []running
	Since   time.Time
	Changes folded[changes]
	Waiting int
	Shares  folded[share]
	// Unreached counts the students whose nodes do not answer, and Names has the first.
	Unreached int
	Names     string
	// Findings are for administrators only.
	Findings *web.Findings
}

type folded[T any] struct{ First, Rest []T }

func fold[T any](rows []T) folded[T] {
	n := min(len(rows), unfolded)
	return folded[T]{rows[:n], rows[n:]}
}

type school struct {
	Name    string
	Classes []web.Class
}

type student struct {
	ID, Name, Folder, Class string
	Number                  int
}

type file struct{ Name, Where, Place, When string }

type changes struct {
	student
	Files  []file
	More   int
	latest time.Time
}

type share struct {
	student
	File  file
	Until calendar.Date
}

type running struct {
	student
	Title, State, School string
	Began, Ends          time.Time
	Urgent               bool
}

func home(v *web.Visit) error {
	if v.IsStudent() {
		v.Forward("/web/portfolio")
		return nil
	}
	if v.Request.Method == http.MethodHead { // a script keeps its session alive; nobody has looked
		return nil
	}
	ctx, user, now := v.Request.Context(), v.Caller().User, v.Now()
	looks, err := v.Gateway.Looks(user)
	if err != nil {
		return err
	}
	looks = resumed(looks, v.SignedInAt(), now)
	classes, err := v.Gateway.Classes(ctx, user)
	if err != nil {
		return err
	}
	news, err := v.Gateway.News(ctx, v.Caller(), looks.Since)
	if err != nil {
		return err
	}
	page := homePage{Today: v.Today(), Schools: bySchool(classes), Since: looks.Since.At}
	looks.Shown = shownAt(now, looks.Since, page.add(v, news))
	if err := v.Gateway.KeepLooks(user, looks); err != nil {
		v.Log.Warn("a look at the home page was not kept, so its changes will show again", "cause", err)
	}
	checking, cancel := context.WithTimeout(ctx, findingsPatience)
	defer cancel()
	page.Findings = v.Diagnose(checking)
	return web.Render(v, http.StatusOK, "home", v.Say("home"), page)
}

func bySchool(classes []web.Class) (schools []school) {
	for _, class := range classes {
		if len(schools) == 0 || schools[len(schools)-1].Name != class.Folder[0] {
			schools = append(schools, school{Name: class.Folder[0]})
		}
		last := &schools[len(schools)-1]
		last.Classes = append(last.Classes, class)
	}
	return schools
}

// add returns the ids of the students whose changes the page does not show.
func (page *homePage) add(v *web.Visit, all []web.StudentNews) (leftOut []string) {
	var changed []changes
	var shares []share
	var unreached []string
	for _, news := range all {
		who := student{news.Student.ID, cmp.Or(news.Student.Name, news.Student.ID), news.Folder.String(), news.Class, news.Number}
		if news.Unreached {
			if leftOut = append(leftOut, who.ID); news.Met {
				unreached = append(unreached, who.Name)
			}
		}
		if len(news.Changed) > 0 {
			changed = append(changed, changesOf(v, who, news.News.News))
		}
		for _, offer := range news.Shares {
			if offer.Teacher == v.Caller().User {
				shares = append(shares, share{who, fileAt(v, who, offer.Path), offer.Until})
			}
		}
		for _, instance := range news.Running {
			page.Running = append(page.Running, runningOf(v, who, instance, news.News))
		}
	}
	slices.SortStableFunc(page.Running, func(a, b running) int {
		if a.Urgent == b.Urgent {
			return b.Began.Compare(a.Began)
		} else if a.Urgent {
			return -1
		}
		return 1
	})
	slices.SortStableFunc(changed, func(a, b changes) int { return b.latest.Compare(a.latest) })
	shown := min(len(changed), maxStudents)
	for _, waiting := range changed[shown:] {
		leftOut = append(leftOut, waiting.ID)
	}
	page.Changes, page.Waiting, page.Shares = fold(changed[:shown]), len(changed)-shown, fold(shares)
	page.Unreached, page.Names = len(unreached), strings.Join(unreached[:min(len(unreached), maxNamed)], v.Say("home-comma", "", ""))
	if len(unreached) > maxNamed {
		page.Names += "…"
	}
	return leftOut
}

func changesOf(v *web.Visit, who student, news davfs.News) changes {
	row := changes{student: who, More: news.More}
	for _, change := range news.Changed {
		saved := fileAt(v, who, change.Path)
		saved.When = v.Calendar.Local(change.Modified).Format(v.Say("short-time-layout"))
		if row.Files = append(row.Files, saved); change.Modified.After(row.latest) {
			row.latest = change.Modified
		}
	}
	return row
}

func fileAt(v *web.Visit, who student, path string) file {
	names := strings.Split(path, "/")
	last := len(names) - 1
	return file{Name: names[last], Where: v.SayPath(names[:last]), Place: who.Folder + "/" + path}
}

func runningOf(v *web.Visit, who student, in api.Instance, news api.News) running {
	row := running{student: who, Title: v.LabelOf(in.Net.Named), State: v.StateOf(in), Urgent: in.Workflow == web.Emergency}
	if len(in.Steps) > 0 {
		row.Began = in.Steps[0].Time
	}
	if len(in.Due) > 0 {
		row.Ends = in.Due[0].Time
	}
	for _, named := range news.Schools {
		if named.ID == in.School {
			row.School = cmp.Or(named.Name, named.ID)
		}
	}
	return row
}
