package userpages

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/api"
	"kaban/policies/nets"
)

const (
	drawnInstances   = 40
	noticedInstances = 3 // on a student's top folder
)

type workflowsPage struct {
	Student string
	// Records is the student's latest folder that shows, if one does.
	Records              string
	Instances, Startable []instanceCard
	Schools              []graph.School
	Health               *healthRecords

	// These are a search's, while there is no Student.
	Sought string
	Found  []foundStudent
	More   int
}

type instanceCard struct {
	api.Instance
	Student                  string
	Title, State, SchoolName string
	History, Coming          []stepRow
	// Skipped counts the steps after the first that are no longer kept.
	Skipped int
	Buttons []button
	Figures []figure
}

// framedCard lets a part of the template reach both.
type framedCard struct {
	Frame web.Frame[workflowsPage]
	Card  instanceCard
}

// In is for the template.
func (c instanceCard) In(f web.Frame[workflowsPage]) framedCard { return framedCard{f, c} }

// MayName is for the template.
func (c instanceCard) MayName(school graph.School) bool {
	return !slices.Contains(c.OwnSchools, school.ID)
}

type stepRow struct {
	workflow.Step
	What, Who string
}

type button struct {
	*nets.Event
	Text string
}

func callOn(method, student, query string) (web.Call, error) {
	c := web.CallToStudent(method, student).Asking(query, "")
	if graph.CheckID(student) != nil {
		return c, dav.ErrAbsent
	}
	return c, nil
}

func workflowsOf(v *web.Visit, student string) (api.Workflows, error) {
	c, err := callOn(http.MethodGet, student, "workflows")
	if err != nil {
		return api.Workflows{}, err
	}
	return web.FetchJSON[api.Workflows](v, c)
}

func workflows(v *web.Visit) error {
	student := v.Request.FormValue("student")
	if student == "" && !v.IsStudent() {
		return findForWorkflows(v)
	}
	student = cmp.Or(student, v.Caller().User)
	seen, err := workflowsOf(v, student)
	if err != nil {
		return err
	}
	page := workflowsPage{Student: student, Schools: seen.Schools}
	if page.Instances, err = cardsOf(v, student, seen.Instances, seen.Schools); err != nil {
		return err
	}
	if page.Startable, err = cardsOf(v, student, seen.Startable, nil); err != nil {
		return err
	}
	for _, cards := range [][]instanceCard{page.Instances, page.Startable} {
		for i := range cards[:min(len(cards), drawnInstances)] {
			cards[i].Figures = figuresOf(v, cards[i].Instance)
		}
	}
	folders, err := v.Gateway.Students(v.Request.Context(), v.Caller().User, func(s graph.Student) bool { return s.ID == student })
	if err != nil {
		return err
	}
	if sortLatestFirst(folders); len(folders) > 0 {
		page.Records = folders[0].String()
	}
	if page.Health, err = healthRecordsFor(v, page); err != nil {
		return err
	}
	if v.IsStudent() && student == v.Caller().User {
		return web.Render(v, http.StatusOK, "workflows", v.Say("pupil-workflows"), page)
	}
	person, err := v.Gateway.Person(v.Request.Context(), student) // only now that the node has let the user in
	if err != nil {
		return err
	}
	return web.Render(v, http.StatusOK, "workflows", v.Say("workflows-of", cmp.Or(person.Name, student)), page)
}

func cardsOf(v *web.Visit, student string, instances []api.Instance, schools []graph.School) (cards []instanceCard, err error) {
	names := map[string]string{"": v.Say("by-itself")}
	rowsOf := func(net *nets.Net, steps []workflow.Step) (rows []stepRow) {
		for _, step := range steps {
			if names[step.User] == "" {
				person, personErr := v.Gateway.Person(v.Request.Context(), step.User)
				names[step.User], err = cmp.Or(person.Name, step.User), errors.Join(err, personErr)
			}
			if event := net.Event(step.Transition); event != nil {
				rows = append(rows, stepRow{step, v.LabelOf(event.Named), names[step.User]})
			}
		}
		return rows
	}
	for _, in := range instances {
		card := instanceCard{
			Instance: in, Student: student, Title: v.LabelOf(in.Net.Named), State: v.StateOf(in), SchoolName: in.School,
			History: rowsOf(in.Net, in.Steps), Coming: rowsOf(in.Net, in.Due), Skipped: in.Fired - len(in.Steps),
		}
		if last := len(in.Steps) - 1; in.Net.KeepsMarking && last >= 0 && in.Steps[last].Transition == nets.TakeBack {
			card.State = v.Say("taken-back")
		}
		for _, school := range schools {
			if school.ID == in.School {
				card.SchoolName = cmp.Or(school.Name, school.ID)
			}
		}
		for _, name := range in.MayFire {
			if event := in.Net.Event(name); event != nil {
				card.Buttons = append(card.Buttons, button{event, v.LabelOf(event.Named)})
			}
		}
		cards = append(cards, card)
	}
	return cards, err
}

// latestWorkflows returns what a student's top folder tells of, and whether the user has any to do with workflows there.
func latestWorkflows(v *web.Visit, student string) (cards []instanceCard, involved bool, err error) {
	// This leaves no refusal in the student's log, as asking for the workflows would.
	found, err := v.Gateway.StudentsWithWorkflows(v.Request.Context(), v.Caller().User, func(s graph.Student) bool { return s.ID == student })
	if err != nil || len(found) == 0 {
		return nil, false, err
	}
	seen, err := workflowsOf(v, student)
	if err == nil {
		cards, err = cardsOf(v, student, seen.Instances[:min(len(seen.Instances), noticedInstances)], seen.Schools)
	}
	return cards, true, err
}

// firingRefusals has the message for each reason that needs no other words.
var firingRefusals = map[string]string{api.OwnSchool: "own-school", api.NotNow: "cannot-fire", api.TooManyRunning: "too-many-running"}

func fire(v *web.Visit) error {
	field := func(name string) string { return strings.TrimSpace(v.Request.PostFormValue(name)) }
	c, err := callOn(http.MethodPut, field("student"), "fire")
	if err != nil {
		return err
	}
	if v.Request.PostForm.Has("reason") && field("reason") == "" {
		return v.ShowProblem(web.Problem{Status: http.StatusBadRequest, Meaning: v.Say("reason-missing")})
	}
	body, err := json.Marshal(api.Firing{Workflow: field("workflow"), Transition: field("transition"), Instance: field("instance"), Reason: field("reason"), School: field("school")})
	if err == nil {
		err = v.Send(c.Sending(bytes.NewReader(body), int64(len(body))))
	}
	if refusal, ok := errors.AsType[*dav.Refusal](err); ok && firingRefusals[refusal.Reason] != "" {
		return v.ShowProblem(web.Problem{Status: refusal.Status, Meaning: v.Say(firingRefusals[refusal.Reason])})
	} else if ok && refusal.Status == http.StatusConflict {
		return v.ShowProblem(web.Problem{Status: refusal.Status, Meaning: v.Say("cannot-fire")})
	} else if err != nil {
		return err
	}
	if field("workflow") != web.Emergency || field("instance") != "" { // the records that come next say it
		v.Notify("fired")
	}
	next := url.Values{"student": {field("student")}}
	// The firing may have ended all that the user had to do with the student, whose page is then absent.
	// Only the node can say: an accepted transfer has left the officer's tree, and still shows.
	_, err = workflowsOf(v, field("student"))
	if refusal, ok := errors.AsType[*dav.Refusal](err); ok && refusal.Status == http.StatusNotFound {
		next = nil
	}
	v.Redirect("/web/workflows", next)
	return nil
}
