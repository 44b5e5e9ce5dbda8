package enforce

import (
	"hash/maphash"
	"strconv"
	"strings"
	"sync/atomic"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/policies/xacml"
)

const rememberedAnswers = 8192 // under 4 MB

// Memory keeps the policy's recent answers for the judges that share it. An answer is found by
// all that the policy was told, so no change can outdate it, and one serves a whole class.
// The zero value is empty, and it is safe for concurrent use.
type Memory struct {
	latest       atomic.Pointer[answers]
	hits, misses atomic.Uint64
}

// Use counts the answers that were remembered, and those that the policy had to give.
func (m *Memory) Use() (hits, misses uint64) { return m.hits.Load(), m.misses.Load() }

// answers are those of one policy. A new one takes the place of any with the same hash.
type answers struct {
	policy                *xacml.Engine
	knowsNames, knowsTime bool
	seed                  maphash.Seed
	slots                 [rememberedAnswers]atomic.Pointer[answer]
}

type answer struct {
	to       question
	decision Decision // without its Path
}

// question determines every attribute of a request with no workflow, but the resource's path and the time of day.
type question struct {
	alike
	calendar         calendar.Calendar
	today            calendar.Date
	kind             graph.Kind
	subject, roles   string
	otherNames       string
	taught, attended calendar.Period
	isOwner          bool
	user, student    string // if the policy looks at them
}

func (m *Memory) answersOf(policy *xacml.Engine) *answers {
	known := m.latest.Load()
	if known == nil || known.policy != policy {
		known = &answers{policy: policy, knowsNames: KnowsNames(policy), knowsTime: knowsTime(policy), seed: maphash.MakeSeed()}
		m.latest.Store(known)
	}
	return known
}

// recall is evaluate, through the memory where that can stand for the policy.
func (j *Judge) recall(path *graph.Path, about alike, resource Resource) (_ Decision, sawPath bool) {
	memory := j.facts.Memory
	if memory == nil || j.paired[path] != nil {
		return j.evaluate(path, about.action, resource)
	}
	known := memory.answersOf(j.facts.Policy)
	if known.knowsTime {
		return j.evaluate(path, about.action, resource)
	}
	asked := j.questionOf(path, about, known.knowsNames)
	slot := &known.slots[maphash.Comparable(known.seed, asked)%rememberedAnswers]
	if found := slot.Load(); found != nil && found.to == asked {
		memory.hits.Add(1)
		decision := found.decision
		if decision.Permit {
			decision.Path = relationOf(path)
		}
		return decision, false
	}
	memory.misses.Add(1)
	decision, sawPath := j.evaluate(path, about.action, resource)
	if !sawPath && decision.Err == nil {
		kept := &answer{asked, decision}
		kept.decision.Path = nil
		slot.Store(kept)
	}
	return decision, sawPath
}

func (j *Judge) questionOf(path *graph.Path, about alike, withNames bool) question {
	facts := &j.facts
	asked := question{alike: about, calendar: facts.Calendar, today: facts.Calendar.DateOf(facts.Now), isOwner: facts.User == facts.Student}
	if path != nil {
		asked.kind, asked.subject, asked.taught, asked.attended = path.Kind, path.Subject, path.TeacherPeriod, path.StudentPeriod
		asked.otherNames = strings.Join(path.OtherNames, "/") // no name has one
	}
	if withNames {
		asked.user, asked.student = facts.User, facts.Student
	}
	for _, role := range facts.Roles {
		if path == nil { // every school's roles have a say
			asked.roles += strconv.Quote(role.Group) + strconv.Quote(role.Name) + strconv.Quote(role.School)
		} else if role.HeldAt(path.School.ID) {
			asked.roles += strconv.Quote(role.Group) + strconv.Quote(role.Name)
		}
	}
	return asked
}
