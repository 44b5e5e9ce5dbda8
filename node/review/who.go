package review

import (
	"errors"
	"path"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/node/internal/api"
)

// Inquiry asks a student's node what some users get of a stored file.
type Inquiry = api.Inquiry

// Consult has Who and Explain ask the node that holds their file about the rules on parts, which depend on
// content. It is for the policy in force only. Without it they go by the file's name.
func (w *World) Consult(examine func(Inquiry) (map[string]davfs.Portion, error)) { w.examine = examine }

// SupposeUnsaved has Who and Explain take their file not to exist yet, so that to write it is to create it.
func (w *World) SupposeUnsaved() { w.unsaved = true }

// SupposedRoot returns the root element that Who and Explain take a file to have, if they do not know.
func (w *World) SupposedRoot(file string) (root string) {
	if w.examine != nil || w.attached.Parts.ElementsAt(file) != nil || !strings.EqualFold(path.Ext(file), ".xml") {
		return ""
	}
	for _, elements := range w.attached.Parts.Documents() {
		if root == "" || strings.Contains(folded(file), folded(elements.Root())) {
			root = elements.Root()
		}
	}
	return root
}

// accessOfEach takes judges, by user, of one student.
func (w *World) accessOfEach(judges map[string]*enforce.Judge, file davfs.Listed, day calendar.Date) (map[string]Access, error) {
	all, inquiry := map[string]Access{}, Inquiry{Path: file.Path, Now: w.now(day)}
	for user, judge := range judges {
		resource, _ := file.Resource(user)
		if w.examine == nil {
			access := foreseenAccess(judge, resource, document{root: w.SupposedRoot(file.Path)})
			if schema := w.attached.Parts.SchemaAt(resource.Path); w.unsaved && schema != nil {
				if access.Write = davfs.MayCreateDocument(judge, resource); !access.Write || schema.Creators() != nil {
					access.Parts.Write, access.Parts.Remove = davfs.Extent{}, davfs.Extent{}
				}
			}
			all[user] = access
		} else if all[user] = accessOf(judge, resource); all[user].Read != denied {
			inquiry.Users, inquiry.Running = append(inquiry.Users, user), w.running[judge.Student()]
		}
	}
	if inquiry.Users == nil || !w.attached.Parts.Any() {
		return all, nil
	}
	portions, err := w.examine(inquiry)
	for user, portion := range portions {
		all[user] = all[user].within(portion)
	}
	return all, err
}

// judges has one for every user, since a policy can permit with no relation.
func (w *World) judges(student string, day calendar.Date) map[string]*enforce.Judge {
	judges, paths := make(map[string]*enforce.Judge, len(w.users)), w.paths(student)
	for _, user := range w.users {
		judges[user] = w.judge(user, student, paths[user], day)
	}
	return judges
}

// Reader is someone who can read a file, and the ground on which they can.
type Reader struct {
	User string `json:"user"`
	Access
	Rule     string      `json:"rule"`
	Path     *graph.Path `json:"path"`
	Summary  string      `json:"summary"`
	Workflow *Workflow   `json:"workflow,omitempty"`
}

// Who returns everyone who can read a file on a day.
func (w *World) Who(student string, file davfs.Listed, day calendar.Date) ([]Reader, error) {
	student, err := w.FindStudent(student)
	if err := errors.Join(err, davfs.CheckPlace(file.Path)); err != nil {
		return nil, err
	}
	readers, judges := []Reader{}, w.judges(student, day)
	access, err := w.accessOfEach(judges, file, day)
	if err != nil {
		return nil, err
	}
	for _, user := range w.users {
		if access[user].Read != denied {
			resource, _ := file.Resource(user)
			read := judges[user].Decide(enforce.Read, resource)
			step := groundOf(read, judges[user].Explain(enforce.Read, resource))
			readers = append(readers, Reader{user, access[user], read.Rule, read.Path, describeGround(step, user, student), workflowOf(step)})
		}
	}
	return readers, nil
}

func groundOf(permit enforce.Decision, steps []enforce.Explanation) enforce.Explanation {
	return steps[slices.IndexFunc(steps, func(step enforce.Explanation) bool {
		return step.Decision.Permit && step.Decision.Masked == permit.Masked
	})]
}

// Holder is someone who may do something, and the ground on which they may.
type Holder struct {
	User       string         `json:"user"`
	Action     enforce.Action `json:"action"`
	Transition string         `json:"transition,omitempty"`
	Rule       string         `json:"rule"`
	Path       *graph.Path    `json:"path"`
	Summary    string         `json:"summary"`
	Workflow   *Workflow      `json:"workflow,omitempty"`
}

// WhoMay returns everyone who may do each act on a day; for watching and firing, once for each instance and transition.
func (w *World) WhoMay(student string, file davfs.Listed, day calendar.Date, acts ...Act) ([]Holder, error) {
	student, err := w.FindStudent(student)
	for _, act := range acts {
		if err == nil {
			err = act.checkFile(file.Path)
		}
	}
	if err != nil {
		return nil, err
	}
	holders, judges, access := []Holder{}, w.judges(student, day), map[string]Access{}
	if slices.ContainsFunc(acts, Act.OnFile) {
		if access, err = w.accessOfEach(judges, file, day); err != nil {
			return nil, err
		}
	}
	for _, act := range acts {
		add := func(user, transition string, step enforce.Explanation) {
			holders = append(holders, Holder{user, act.Action, transition, step.Decision.Rule, step.Path, describeGround(step, user, student), workflowOf(step)})
		}
		if act.onWorkflow() {
			attempts, err := w.attempts(student, act, day)
			if err != nil {
				return nil, err
			}
			for _, a := range attempts {
				for _, user := range w.users {
					if decision := a.decide(judges[user]); decision.Permit && !w.repeats(a, judges[user]) {
						add(user, a.firing.Transition, groundOf(decision, judges[user].ExplainAbout(a.instance, act.Action, a.firing)))
					}
				}
			}
			continue
		}
		for _, user := range w.users {
			resource := audited(judges[user])
			if act.OnFile() {
				resource, _ = file.Resource(user)
			}
			if decision := judges[user].Decide(act.Action, resource); decision.Permit && (!act.OnFile() || access[user].allows(act.Action)) {
				add(user, "", groundOf(decision, judges[user].Explain(act.Action, resource)))
			}
		}
	}
	return holders, nil
}

// Beside returns the acts that a list of a file's readers leaves out. With no file, sharing is not among them.
func Beside(file string) []Act {
	acts := []Act{{Action: enforce.Share}, {Action: enforce.Audit}, {Action: enforce.Watch}, {Action: enforce.Fire}}
	if file == "" {
		return acts[1:]
	}
	return acts
}
