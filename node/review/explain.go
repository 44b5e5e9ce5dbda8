package review

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/policies/xacml"
)

// Explanation says why a user may or may not do something.
type Explanation struct {
	// Access is to the file, if the question names one.
	Access
	// Permitted is about the action that was explained.
	Permitted bool `json:"permitted"`
	// Requests has one entry for each path, and one with none; and as many for each running instance.
	Requests []Request `json:"requests"`
}

// Request is what the policy made of one path.
type Request struct {
	Path     *graph.Path `json:"path"`
	Summary  string      `json:"summary"`
	Workflow *Workflow   `json:"workflow,omitempty"`
	// Transition is the one to fire. NotEnabled says that the net forbids that now, whatever the policy says.
	Transition string `json:"transition,omitempty"`
	NotEnabled bool   `json:"notEnabled,omitempty"`
	// Repeats says that the user has started this already, and so cannot start it again.
	Repeats bool `json:"repeats,omitempty"`
	// Narrowed says that Rule permits the action on the file, and masks or the rules on its parts forbid it.
	Narrowed bool `json:"narrowed,omitempty"`
	// Result is "full", "masked" or "denied"; Rule is the one that decided, if one did.
	Result string `json:"result"`
	Rule   string `json:"rule,omitempty"`
	Error  string `json:"error,omitempty"`
	// Failed are the rules that did not apply.
	Failed []FailedRule `json:"failed"`
}

// Workflow is the instance that a request is about. One that has not started has no id.
type Workflow struct {
	Name     string `json:"name"`
	Instance string `json:"instance"`
	// NamesSchool says that the path is only the teacher's relation to the school that the instance names.
	NamesSchool bool `json:"namesSchool"`
}

func workflowOf(step enforce.Explanation) *Workflow {
	if step.Instance == nil {
		return nil
	}
	return &Workflow{step.Instance.Net.Name, step.Instance.ID, step.IsPost}
}

// FailedRule names the part of a rule that did not hold.
type FailedRule struct {
	Rule   string `json:"rule"`
	Reason string `json:"reason"`
}

// Explain explains one action on a day.
func (w *World) Explain(user, student string, file davfs.Listed, action enforce.Action, day calendar.Date) (Explanation, error) {
	return w.ExplainAct(user, student, file, Act{Action: action}, day)
}

// ExplainAct explains any act. One that is not about a file needs none. Watching and firing are
// explained for each instance, and firing with no transition for each one that is enabled.
func (w *World) ExplainAct(user, student string, file davfs.Listed, act Act, day calendar.Date) (explanation Explanation, err error) {
	user, userErr := w.findUser(user)
	student, studentErr := w.FindStudent(student)
	if err := errors.Join(userErr, studentErr, act.checkFile(file.Path)); err != nil {
		return explanation, err
	}
	judge := w.judge(user, student, w.paths(student)[user], day)
	resource, _ := file.Resource(user)
	if explanation.Access = nothing; file.Path != "" {
		access, err := w.accessOfEach(map[string]*enforce.Judge{user: judge}, file, day)
		if explanation.Access = access[user]; err != nil {
			return explanation, err
		}
	}
	explanation.Requests = []Request{}
	if act.onWorkflow() {
		attempts, err := w.attempts(student, act, day)
		for _, a := range attempts {
			repeats := w.repeats(a, judge)
			explanation.Permitted = explanation.Permitted || a.decide(judge).Permit && !repeats
			for _, step := range judge.ExplainAbout(a.instance, act.Action, a.firing) {
				request := requestOf(step, user, student)
				if request.Transition, request.NotEnabled, request.Repeats = a.firing.Transition, !a.enabled, repeats; request.Result == masked || repeats {
					request.Result = denied // an instance cannot be masked
				}
				explanation.Requests = append(explanation.Requests, request)
			}
		}
		return explanation, err
	}
	if explanation.Permitted = explanation.allows(act.Action); act.Action == enforce.Audit {
		resource = audited(judge)
		explanation.Permitted = judge.Decide(enforce.Audit, resource).Permit
	}
	for _, step := range judge.Explain(act.Action, resource) {
		request := requestOf(step, user, student)
		if act.Action == enforce.Read && request.Result == full {
			request.Result = explanation.Read // rules on parts may narrow it
		} else if request.Result != denied && !explanation.Permitted {
			request.Result, request.Narrowed = denied, true
		}
		explanation.Requests = append(explanation.Requests, request)
	}
	return explanation, nil
}

func requestOf(step enforce.Explanation, user, student string) Request {
	request := Request{Path: step.Path, Summary: describeGround(step, user, student), Workflow: workflowOf(step), Result: readOf(step.Decision), Rule: step.Decision.Rule, Failed: []FailedRule{}}
	if step.Decision.Err != nil {
		request.Error = step.Decision.Err.Error()
	}
	for _, rule := range step.Rules {
		if rule.Decision == xacml.NotApplicable || rule.Decision == xacml.Indeterminate {
			request.Failed = append(request.Failed, FailedRule{rule.ID, rule.Reason})
		}
	}
	return request
}

func describeGround(step enforce.Explanation, user, student string) string {
	ground := describePath(step.Path)
	if path := step.Path; step.IsPost {
		ground = fmt.Sprintf("%s -%s-> %s, %v to %v", user, path.Kind, path.School.ID, path.TeacherPeriod.From, path.TeacherPeriod.To)
	} else if user == student {
		ground = "as the owner"
	}
	if in := step.Instance; in != nil {
		ground += fmt.Sprintf(", in %s %s at %s", in.Net.Name, cmp.Or(in.ID, "(not started)"), strings.Join(slices.Sorted(maps.Keys(in.Marking)), " "))
	}
	return ground
}
