package adminpages

import (
	"net/http"
	"regexp"
	"strings"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
	"kaban/node/review"
)

type accessPage struct {
	User, Student, File                 string
	Action, Transition, Workflow, Fired string
	Actions                             []enforce.Action
	On                                  calendar.Date
	Asked, Found                        bool
	// Root is what an XML file that was not found is taken to be.
	Root string
	// Answers are the requests about User, or with no User, everyone who can read the file.
	Answers []accessAnswer
	// Holders are those who may do the Action, or beside the readers, anything but read, write and delete.
	Holders                    []review.Holder
	ListsReaders, ListsHolders bool
}

type accessAnswer struct {
	User, Result, Rule, Error string
	Parts, Transition         string
	Write, NotEnabled         bool
	Path                      *graph.Path
	Shared                    calendar.Period
	Failed                    []failedRule
	Workflow                  *review.Workflow
}

// failedRule has the source code in its reason by itself, so that the words around it can be Japanese.
type failedRule struct {
	review.FailedRule
	Test, Values string
}

var falseTest = regexp.MustCompile(`(?s)^[^:]*(?:target|condition)[^:]*: (.*?) is false(?: \((.*)\))?$`)

func takeApart(rules []review.FailedRule) (all []failedRule) {
	for _, rule := range rules {
		failed := failedRule{FailedRule: rule}
		if parts := falseTest.FindStringSubmatch(rule.Reason); parts != nil {
			failed.Test, failed.Values = parts[1], strings.NewReplacer(" is absent", " = ∅", " is ", " = ").Replace(parts[2])
		}
		all = append(all, failed)
	}
	return all
}

func answerOn(path *graph.Path, answer accessAnswer) accessAnswer {
	if answer.Path = path; path != nil {
		answer.Shared, _ = path.Shared()
	}
	return answer
}

func explainAccess(v *web.Visit) error {
	return administer(v, func(client *admin.Client) (err error) {
		field := func(name string) string { return strings.TrimSpace(v.Request.FormValue(name)) }
		page := accessPage{User: field("user"), Student: field("student"), File: field("file"), Asked: field("student") != ""}
		page.Action, page.Transition, page.Workflow, page.Fired = field("action"), field("transition"), field("workflow"), field("fired")
		page.Actions = []enforce.Action{enforce.Read, enforce.Write, enforce.Delete, enforce.Share, enforce.Audit, enforce.Watch, enforce.Fire}
		if page.On, err = dateIn(v, "on", v.Today()); err == nil && page.Asked {
			err = answerAccess(v, client, &page)
		}
		if err != nil {
			return err
		}
		return web.Render(v, http.StatusOK, "access", v.Say("access"), page)
	})
}

func answerAccess(v *web.Visit, client *admin.Client, page *accessPage) error {
	now, err := client.InForce(v.Request.Context())
	if err != nil {
		return err
	}
	q, err := client.Ask(v.Request.Context(), now, page.Student, page.File, page.On)
	if page.Found = q.Found; err != nil {
		return err
	}
	if q.Folder {
		page.File = q.File.Path
	}
	act, err := review.ParseAct(page.Action)
	if act.Transition = page.Transition; err != nil {
		return err
	}
	if q.World, err = q.World.Supposing(q.Student, page.Workflow, page.Fired, page.On); err != nil {
		return err
	}
	if page.Student, page.Root = q.Student, q.World.SupposedRoot(q.File.Path); page.User != "" {
		return explainToPage(v, q, act, page)
	}
	acts := []review.Act{act}
	if act.Action == enforce.Read {
		acts, page.ListsReaders = review.Beside(page.File), page.File != ""
	}
	page.ListsHolders = true
	if page.Holders, err = q.World.WhoMay(q.Student, q.File, page.On, acts...); err != nil || !page.ListsReaders {
		return err
	}
	readers, err := q.World.Who(q.Student, q.File, page.On)
	for _, r := range readers {
		page.Answers = append(page.Answers, answerOn(r.Path, accessAnswer{
			User: r.User, Result: r.Read, Rule: r.Rule, Write: r.Write, Parts: r.Parts.Describe(v.Language()), Workflow: r.Workflow,
		}))
	}
	return err
}

func explainToPage(v *web.Visit, q admin.Question, act review.Act, page *accessPage) error {
	explanation, err := q.World.ExplainAct(page.User, q.Student, q.File, act, page.On)
	for _, r := range explanation.Requests {
		answer := accessAnswer{User: page.User, Result: r.Result, Rule: r.Rule, Error: r.Error, Failed: takeApart(r.Failed), Workflow: r.Workflow, Transition: r.Transition, NotEnabled: r.NotEnabled}
		permits := r.Result != "denied" && !r.NotEnabled
		if permits && act.OnFile() {
			answer.Parts = explanation.Parts.Describe(v.Language())
		}
		if act.Action != enforce.Read {
			answer.Result = map[bool]string{true: "act-permitted", false: "act-refused"}[permits && explanation.Permitted]
		}
		page.Answers = append(page.Answers, answerOn(r.Path, answer))
	}
	return err
}
