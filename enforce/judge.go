package enforce

import (
	"fmt"
	"slices"
	"time"

	"golang.org/x/text/unicode/norm"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/policies/parts"
	"kaban/policies/xacml"
)

// Facts are all that decisions about one user and one student depend on.
type Facts struct {
	Policy *xacml.Engine
	// Parts may be nil, for a policy that has no rules on elements or fields and names no path.
	Parts    *parts.Rules
	Calendar calendar.Calendar
	Now      time.Time
	User     string
	Roles    []graph.Role
	Student  string
	// Paths may hold other people's paths; they are ignored.
	Paths []graph.Path
	// Workflows are the student's running instances, as they are at Now.
	Workflows []*workflow.Instance
	// Posts are the user's. They are needed only for an instance that names a school.
	Posts []graph.Post
	// Memory may be nil. It changes no decision.
	Memory *Memory
}

// Judge decides for one user, in one repository, at one instant. It is for one goroutine.
type Judge struct {
	facts   Facts
	clock   clock
	request *xacml.Request // once it is needed

	pairings []pairing
	paired   map[*graph.Path]*pairing // by key
	firing   Firing
	supposed string // the school whose roles count, for now, in a request that is at none

	spelling struct{ asked, told string } // of the latest path

	decided   map[alike]Decision
	decisions int
}

// NewJudge returns the judge of those facts.
func NewJudge(facts Facts) *Judge {
	all := facts.Paths
	facts.Paths = nil
	for i := range all {
		if all[i].Teacher.ID != facts.User {
			continue
		}
		path := all[i]
		if _, overlap := path.Shared(); overlap && path.Student.ID == facts.Student {
			path.Subject = norm.NFC.String(path.Subject)
			facts.Paths = append(facts.Paths, path)
		}
	}
	j := &Judge{facts: facts}
	j.pair(facts.Workflows...)
	return j
}

// User returns the id of who is asking.
func (j *Judge) User() string { return j.facts.User }

// Student returns the id of whose repository it is.
func (j *Judge) Student() string { return j.facts.Student }

// Now returns the instant that the judge decides for, in the school's time zone.
func (j *Judge) Now() time.Time { return j.facts.Calendar.Local(j.facts.Now) }

// Courses returns the school years and subjects that the user's paths suggest, so that
// folders can be offered before they exist. It grants nothing.
func (j *Judge) Courses() (years []int, subjects []string) {
	const yearsAround = 12 // all of a child's schooling
	cal := j.facts.Calendar
	current := cal.YearOf(cal.DateOf(j.facts.Now))
	for year := current - yearsAround; year <= current+1; year++ {
		years = append(years, year)
	}
	for _, path := range j.facts.Paths {
		if path.Subject != "" && !slices.Contains(subjects, path.Subject) {
			subjects = append(subjects, path.Subject)
		}
	}
	return years, subjects
}

// decideAnew also says whether the policy looked at the resource's path.
func (j *Judge) decideAnew(about alike, resource Resource) (best Decision, sawPath bool) {
	for path := range j.requests {
		next, saw := j.recall(path, about, resource)
		switch sawPath = sawPath || saw; {
		case next.Permit && !next.Masked:
			return next, sawPath
		case next.Permit && best.Permit:
			best.Mask = best.Mask.Or(next.Mask)
		case next.Permit, !best.Permit && best.Err == nil && (next.Err != nil || next.Rule != ""):
			best = next
		}
	}
	return best, sawPath
}

// ReadableUntil returns the last day of the run, from today, on which the user can read a
// resource if nothing changes. It asks about each day, since a policy can name any; a run of
// over six years counts as calendar.Forever. A later day on which a deadline ends the run does not count.
func (j *Judge) ReadableUntil(resource Resource) calendar.Date {
	const horizon = 6 * 366
	later, today := &Judge{facts: j.facts}, j.facts.Calendar.DateOf(j.facts.Now)
	later.facts.Memory = nil // days to come would push out today
	for ahead := 1; ahead <= horizon; ahead++ {
		later.facts.Now = j.Now().AddDate(0, 0, ahead)
		dayEnds := j.facts.Calendar.Start(today + calendar.Date(ahead+1)).Add(-time.Nanosecond)
		if running := workflow.Running(later.facts.Workflows, workflow.Clock{Now: dayEnds}); ahead == 1 || !slices.Equal(running, later.facts.Workflows) {
			later.facts.Workflows = running
			later.pair(running...)
		}
		if decision, _ := later.decideAnew(j.alikeOf(Read, resource), resource); !decision.Permit {
			return today + calendar.Date(ahead-1)
		}
	}
	return calendar.Forever
}

// requests yields each path, nil for the request that has none, and then the key of each pairing.
func (j *Judge) requests(yield func(*graph.Path) bool) {
	for i := range j.facts.Paths {
		if !yield(&j.facts.Paths[i]) {
			return
		}
	}
	more := yield(nil)
	for i := 0; more && i < len(j.pairings); i++ {
		more = yield(&j.pairings[i].key)
	}
}

// Explanation is what the policy made of one request of a decision.
type Explanation struct {
	// Path is nil for the request that has none.
	Path     *graph.Path
	Decision Decision
	Rules    []xacml.RuleReport
	// Instance is the running workflow that the request was about, if any. IsPost says
	// that Path is only the user's relation to the school that it names.
	Instance *workflow.Instance
	IsPost   bool
}

// Explain goes through every request that Decide could make.
func (j *Judge) Explain(action Action, resource Resource) (all []Explanation) {
	for path := range j.requests {
		var rules []xacml.RuleReport
		decision, _ := j.underEveryReading(path, resource, func(resource Resource) (Decision, bool) {
			return j.underEveryRole(path, func() Decision {
				explained := j.facts.Policy.Explain(j.ask(path, action, resource))
				decision := decisionOf(&explained.Result, path)
				if rules == nil || !decision.Permit {
					rules = explained.Rules
				}
				return decision
			}), true
		})
		explanation := Explanation{Path: relationOf(path), Decision: decision, Rules: rules}
		if paired := j.paired[path]; paired != nil {
			explanation.Instance, explanation.IsPost = paired.instance, paired.isPost
		}
		all = append(all, explanation)
	}
	return all
}

// evaluate asks the policy, and says whether that looked at the resource's path.
func (j *Judge) evaluate(path *graph.Path, action Action, resource Resource) (_ Decision, sawPath bool) {
	if j.request == nil {
		j.request = requests.Get().(*xacml.Request)
		defer func() { requests.Put(j.request); j.request = nil }()
	}
	return j.underEveryReading(path, resource, func(resource Resource) (Decision, bool) {
		decision := j.underEveryRole(path, func() Decision {
			result, saw := j.facts.Policy.DecideWatching(j.ask(path, action, resource), resourceID)
			sawPath = sawPath || saw
			return decisionOf(&result, path)
		})
		return decision, sawPath
	})
}

func decisionOf(result *xacml.Result, path *graph.Path) Decision {
	switch result.Decision {
	case xacml.Permit:
		rule, masked, err := maskOf(result.Obligations)
		if err != nil {
			return Decision{Err: err}
		}
		return Decision{Permit: true, Masked: masked, Mask: rule, Rule: result.Rule, Path: relationOf(path)}
	case xacml.Indeterminate:
		return Decision{Err: fmt.Errorf("the policy could not decide: %s", result.Status.Message)}
	default:
		return Decision{Rule: result.Rule}
	}
}
