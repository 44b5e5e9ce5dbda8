package review

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/policies/nets"
)

// supposition narrows a question to one workflow, and perhaps to an instance that is only imagined.
type supposition struct {
	workflow string
	instance *workflow.Instance
	// late is how long after noon the instance's last step was.
	late time.Duration
}

// errRefused marks a supposed step that the net allows and the policy does not.
var errRefused = errors.New("the policy does not let")

// step is "TRANSITION [by USER] [to SCHOOL] [on DATE]".
type step struct {
	transition, user, school string
	day                      calendar.Date
}

// Supposing returns the world in which questions on a day are about one workflow. If fired lists
// steps, as "release by sato to high on 2019-12-01; accept by ito", their instance takes the place of
// the student's own of that workflow. Each must be one that the net and the policy allow.
func (w *World) Supposing(student, name, fired string, day calendar.Date) (*World, error) {
	if name == "" && fired == "" {
		return w, nil
	}
	student, err := w.FindStudent(student)
	if err != nil {
		return nil, err
	}
	net, err := w.findNet(name)
	if err != nil {
		return nil, err
	}
	supposing := *w
	supposing.supposed = supposition{workflow: net.Name}
	steps, err := w.parseSteps(fired, day)
	if steps == nil || err != nil {
		return &supposing, err
	}
	in, at := workflow.New(net, "(supposed)", steps[0].school), time.Time{}
	for _, s := range steps {
		if noon := w.noon(s.day); noon.After(at) {
			at = noon
		}
		if in, at, err = w.take(s, in, student, at); err != nil {
			return nil, err
		}
	}
	if last := w.calendar.DateOf(at); last > day {
		return nil, say.Error("the last step is on %v, which is after %v",
			"最後の操作の日（%v）が、調べる日（%v）より後です", last, day)
	}
	supposing.supposed.late = max(0, at.Sub(w.noon(day)))
	clock := workflow.Clock{Now: supposing.now(day)}
	supposing.supposed.instance, _ = in.Advance(clock)
	others := slices.DeleteFunc(slices.Clone(w.running[student]), func(other *workflow.Instance) bool { return other.Net.Name == net.Name })
	supposing.running = map[string][]*workflow.Instance{student: append(others, workflow.Running([]*workflow.Instance{in}, clock)...)}
	return &supposing, nil
}

func (w *World) findNet(name string) (*nets.Net, error) {
	var names []string
	found := w.attached.Nets.Find(name)
	for _, net := range w.attached.Nets.All() {
		if names = append(names, net.Name); found == nil && strings.EqualFold(net.Name, name) {
			found = net
		}
	}
	switch {
	case found != nil:
		return found, nil
	case names == nil:
		return nil, fmt.Errorf("the policy has no workflow %q, nor any .net file; name its whole folder", name)
	case name == "":
		return nil, fmt.Errorf("name the workflow too: %s", strings.Join(names, " or "))
	}
	return nil, say.Error("the policy has no workflow %q; it has %s",
		"手続き %q はありません。あるのは %s です", name, strings.Join(names, ", "))
}

func (w *World) parseSteps(text string, day calendar.Date) (steps []step, err error) {
	for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(";；,、\n", r) }) {
		words := strings.Fields(part)
		if len(words) == 0 {
			continue
		}
		s, malformed := step{transition: words[0], day: day}, fmt.Errorf(`%q is not "TRANSITION by USER [to SCHOOL] [on DATE]"; put ; between steps`, strings.TrimSpace(part))
		for pair := range slices.Chunk(words[1:], 2) {
			switch word := table.Key(pair[0]); {
			case len(pair) == 2 && word == "by":
				s.user, err = w.findUser(pair[1])
			case len(pair) == 2 && word == "to" && steps == nil:
				s.school, err = w.findSchool(pair[1])
			case len(pair) == 2 && word == "on":
				s.day, err = parseDay(pair[1])
			default:
				err = malformed
			}
			if err != nil {
				return nil, err
			}
		}
		if steps != nil && s.day < steps[len(steps)-1].day {
			return nil, fmt.Errorf("%s is on %v, before the step that it follows; a step with no date is on %v", s.transition, s.day, day)
		}
		steps = append(steps, s)
	}
	return steps, nil
}

func parseDay(text string) (calendar.Date, error) {
	date, err := table.ParseDate(text)
	return calendar.NewDate(date.Date()), err
}

// take returns the instance after a step, and its time, which for a timed one may be later than at.
func (w *World) take(s step, in *workflow.Instance, student string, at time.Time) (*workflow.Instance, time.Time, error) {
	event := findEvent(in.Net, s.transition)
	if event == nil {
		return nil, at, say.Error("%s has no transition %q; it has %s",
			"%s に操作 %q はありません。あるのは %s です", in.Net.Name, s.transition, transitionsOf(in.Net))
	}
	if due, timed := in.Deadlines[event.Name]; timed && s.user == "" {
		next, _ := in.Advance(workflow.Clock{Now: due})
		return next, due, nil
	}
	in, _ = in.Advance(workflow.Clock{Now: at})
	switch day := w.calendar.DateOf(at); {
	case event.After > 0 && s.user != "":
		return nil, at, say.Error("%s fires by itself; name no user",
			"%s は自動で起こります。操作する人は書かないでください", event.Name)
	case !enables(in, event.Name) && in.Fired == 0:
		return nil, at, say.Error("%s does not start %s; list every step from the first",
			"%s は %s の最初の操作ではありません。最初から順に入力してください", event.Name, in.Net.Name)
	case !enables(in, event.Name):
		return nil, at, say.Error("%s cannot fire after %s",
			"%s は、%s のあとには実行できません", event.Name, in.Steps[len(in.Steps)-1].Transition)
	case s.user == "":
		return nil, at, fmt.Errorf(`say who fires it, as "%s by USER"`, event.Name)
	case in.Net.AsksSchool && in.School == "":
		return nil, at, fmt.Errorf(`%s asks for a school: "%s by %s to SCHOOL"`, in.Net.Name, event.Name, s.user)
	case !in.Net.AsksSchool && in.School != "":
		return nil, at, say.Error("%s takes no school",
			"%s には、学校を指定できません", in.Net.Name)
	case in.Fired == 0 && w.refusesSchool(in.Net, student, in.School, day):
		return nil, at, fmt.Errorf("%s asks for another school than %s, which %s attends", in.Net.Name, in.School, student)
	case !w.judge(s.user, student, w.paths(student)[s.user], day).MayFire(in, enforce.Firing{Transition: event.Name}).Permit:
		return nil, at, fmt.Errorf("%w %s fire %s on %v", errRefused, s.user, event.Name, day)
	}
	next, _ := in.Fire(event, s.user, "", workflow.Clock{Now: at})
	return next, at, nil
}

// refusesSchool reports whether a net cannot be started for a school, since the student attends it.
func (w *World) refusesSchool(net *nets.Net, student, school string, day calendar.Date) bool {
	return net.AsksAnother && slices.Contains(w.attended(student, day), school)
}

func (w *World) attended(student string, day calendar.Date) (schools []string) {
	for _, r := range w.ofStudent[student] {
		if r.Kind == graph.Belong && r.From <= day && day <= r.To {
			schools = append(schools, w.classes[r.Target].School)
		}
	}
	return schools
}
