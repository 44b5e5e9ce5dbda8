package review

import (
	"fmt"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/workflow"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/policies/nets"
)

// Act is an action, with what a policy is told of a firing.
type Act struct {
	Action     enforce.Action
	Transition string
	// School is the one named by a firing that starts a workflow.
	School string
	// Locked says that a WebDAV lock is held in the repository.
	Locked bool
}

var actionWords = map[string]enforce.Action{
	"read": enforce.Read, "write": enforce.Write, "delete": enforce.Delete, "share": enforce.Share, "audit": enforce.Audit, "watch": enforce.Watch, "fire": enforce.Fire,
	"閲覧": enforce.Read, "書き込み": enforce.Write, "削除": enforce.Delete, "共有": enforce.Share, "閲覧履歴": enforce.Audit, "手続きの閲覧": enforce.Watch, "手続きの実行": enforce.Fire,
}

// ParseAct reads an action's name, or "fire TRANSITION [to SCHOOL]". An empty text is reading.
func ParseAct(text string) (Act, error) {
	words := strings.Fields(text)
	if len(words) == 0 {
		return Act{Action: enforce.Read}, nil
	}
	switch act := (Act{Action: actionWords[table.Key(words[0])]}); {
	case act.Action != "" && len(words) == 1:
		return act, nil
	case act.Action == enforce.Fire && len(words) == 2:
		return Act{Action: enforce.Fire, Transition: words[1]}, nil
	case act.Action == enforce.Fire && len(words) == 4 && strings.EqualFold(words[2], "to"):
		return Act{Action: enforce.Fire, Transition: words[1], School: words[3]}, nil
	}
	return Act{}, fmt.Errorf(`%q is not read, write, delete, share, audit, watch, fire or "fire TRANSITION [to SCHOOL]"`, text)
}

func (a Act) onWorkflow() bool { return a.Action == enforce.Watch || a.Action == enforce.Fire }

// OnFile reports whether the act is about one file, and not about a repository or a workflow.
func (a Act) OnFile() bool { return !a.onWorkflow() && a.Action != enforce.Audit }

func (a Act) checkFile(path string) error {
	switch {
	case path != "":
		return davfs.CheckPlace(path)
	case a.OnFile():
		return say.Error("to %s needs a file, such as Personal/address.txt",
			"この操作（%s）を調べるには、ファイルを入力してください", a.Action)
	}
	return nil
}

func (a Access) allows(action enforce.Action) bool {
	return map[enforce.Action]bool{enforce.Read: a.Read != denied, enforce.Write: a.Write, enforce.Delete: a.Delete, enforce.Share: a.Share}[action]
}

// audited is the resource of the action audit.
func audited(judge *enforce.Judge) enforce.Resource {
	return enforce.Resource{Path: "ePortfolio/", Type: "ePortfolio", Modified: judge.Now()}
}

// attempt is watching an instance, or firing one transition in it.
type attempt struct {
	instance *workflow.Instance
	firing   enforce.Firing // with no transition for watching
	enabled  bool
}

func (a attempt) decide(judge *enforce.Judge) enforce.Decision {
	switch {
	case !a.enabled:
		return enforce.Decision{}
	case a.firing.Transition == "":
		return judge.MayWatch(a.instance)
	}
	return judge.MayFire(a.instance, a.firing)
}

// repeats reports whether an attempt would start what the user has running already, which a node refuses.
func (w *World) repeats(a attempt, judge *enforce.Judge) bool {
	return a.firing.Transition != "" && a.instance.Fired == 0 && a.instance.Repeats(judge.User(), w.running[judge.Student()]) != nil
}

// FileFor returns the file that a question about a path is about. For a folder, which ends in a slash, that is any file in it.
func FileFor(path string) string {
	if strings.HasSuffix(path, "/") && strings.Trim(path, "/") != "" {
		return path + anything
	}
	return path
}

func enables(in *workflow.Instance, transition string) bool {
	return slices.ContainsFunc(in.Enabled(), func(event *nets.Event) bool { return event.Name == transition })
}

// attempts returns what an act on workflows can mean for a student.
func (w *World) attempts(student string, act Act, day calendar.Date) (all []attempt, err error) {
	if act.School != "" {
		if act.School, err = w.findSchool(act.School); err != nil {
			return nil, err
		}
	}
	for _, in := range w.instances(student, act.School) {
		if act.Action == enforce.Watch {
			all = append(all, attempt{instance: in, enabled: true})
			continue
		}
		for _, event := range in.Enabled() {
			if act.Transition == "" {
				all = append(all, attempt{in, enforce.Firing{Transition: event.Name, Locked: act.Locked}, true})
			}
		}
		if act.Transition == "" {
			continue
		}
		if event := findEvent(in.Net, act.Transition); event != nil {
			enabled := enables(in, event.Name) && (in.Fired > 0 || !w.refusesSchool(in.Net, student, in.School, day))
			all = append(all, attempt{in, enforce.Firing{Transition: event.Name, Locked: act.Locked}, enabled})
		}
	}
	if all == nil && act.Transition != "" {
		return nil, fmt.Errorf("there is no transition %q%s", act.Transition, w.listTransitions())
	}
	return all, nil
}

// instances returns the supposed instance; or else those that run, and one of each net that has not started.
func (w *World) instances(student, school string) []*workflow.Instance {
	if w.supposed.instance != nil {
		return []*workflow.Instance{w.supposed.instance}
	}
	all := slices.Clone(w.running[student])
	for _, net := range w.attached.Nets.All() {
		if !net.Shared || !slices.ContainsFunc(all, func(in *workflow.Instance) bool { return in.Net.Name == net.Name }) {
			all = append(all, workflow.New(net, "", schoolIn(net, school)))
		}
	}
	return slices.DeleteFunc(all, func(in *workflow.Instance) bool {
		return w.supposed.workflow != "" && in.Net.Name != w.supposed.workflow
	})
}

func schoolIn(net *nets.Net, school string) string {
	if !net.AsksSchool {
		return ""
	}
	return school
}

// findEvent takes a name in any letter case, if none is spelt exactly so.
func findEvent(net *nets.Net, name string) *nets.Event {
	if event := net.Event(name); event != nil {
		return event
	}
	if i := slices.IndexFunc(net.Events, func(event nets.Event) bool { return strings.EqualFold(event.Name, name) }); i >= 0 {
		return &net.Events[i]
	}
	return nil
}

func (w *World) listTransitions() (list string) {
	for _, net := range w.attached.Nets.All() {
		if w.supposed.workflow == "" || w.supposed.workflow == net.Name {
			list += fmt.Sprintf("; %s has %s", net.Name, transitionsOf(net))
		}
	}
	return list
}

func transitionsOf(net *nets.Net) string {
	names := make([]string, len(net.Events))
	for i, event := range net.Events {
		names[i] = event.Name
	}
	return strings.Join(names, ", ")
}
