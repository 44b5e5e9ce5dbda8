package enforce

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/policies"
	"kaban/policies/xacml"
)

func oneOf[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

// Each step changes one fact, so an answer that is remembered without that fact, or under a Key
// that lacks it, is soon asked for again.
func TestMemoryChangesNoDecision(t *testing.T) {
	engines := []*xacml.Engine{engineOf(policies.Default())}
	for _, condition := range []string{
		`subjectId == "t"`, `resourceOwner == "s"`, `resourceId == "a"`, `currentTime < "13:00:00+09:00":time`,
		`currentDateTime < "2019-12-14T13:00:00+09:00":dateTime`, `currentDate == "2019-12-14":date`, `currentYearFirst == "2019-04-01":date`,
		`subjectType == "owner"`, `subjectType == "teach"`, `subjectTeachingArea == "math"`, `post == "head"`, `actionId == "read"`,
		`subjectInteractFrom < "2019-06-01":date`, `resourceOwnerInteractTo < "2020-01-01":date`, `resourceDate < "2019-08-01":date`,
		`subjectOtherNames == "art"`, `resourceArea == subjectTeachingArea`, `resourceType == "Record"`, `resourceArea == "math"`, `resourceYear == 2019`, `resourceShare == "whole"`,
	} {
		engines = append(engines, rules(`rule { permit condition `+condition+` } rule { permit on permit { obligation mask } }`))
	}
	random, memory, other := rand.New(rand.NewPCG(10, 0)), new(Memory), must(calendar.New("UTC", "09-01"))
	facts, resource, action := Facts{Calendar: tokyo, Now: noon("2019-12-14"), User: "t", Student: "s"}, mathRecord(2019, "2019-07-01"), Read
	held := path(graph.Teach, "math", "2019-04-01", "2020-03-31")
	day := func(days ...string) calendar.Date { return must(calendar.ParseDate(oneOf(random, days...))) }
	changes := []func(){
		func() { facts.User = oneOf(random, "t", "u", "s") },
		func() { facts.Student = oneOf(random, "s", "z") },
		func() { facts.Now = noon(oneOf(random, "2019-12-14", "2020-04-01")).Add(oneOf(random, 0, 2*time.Hour)) },
		func() { facts.Calendar = oneOf(random, tokyo, other) },
		func() { facts.Roles = oneOf(random, nil, []graph.Role{{Group: "post", Name: "head"}}) },
		func() { facts.Roles = []graph.Role{{Group: "post", Name: "head", School: oneOf(random, "a", "b")}} },
		func() { held.School.ID = oneOf(random, "a", "b") },
		func() { held.Kind = oneOf(random, graph.Teach, graph.Belong) },
		func() { held.Subject = oneOf(random, "math", "art") },
		func() { held.OtherNames = oneOf(random, nil, []string{"art"}, []string{"sums"}) },
		func() { held.TeacherPeriod.From = day("2019-04-01", "2019-09-01") },
		func() { held.StudentPeriod.To = day("2019-11-30", "2020-03-31") },
		func() { action = oneOf(random, Read, Write) },
		func() { resource.Path = oneOf(random, "a", "b") },
		func() { resource.Type = oneOf(random, "Record", "ePortfolio") },
		func() { resource.Area = oneOf(random, "math", "art") },
		func() { resource.Year = oneOf(random, 2018, 2019) },
		func() { resource.Modified = noon(oneOf(random, "2019-07-01", "2019-12-10")) },
		func() { resource.Offer = oneOf(random, Offer{}, Offer{Made: true, Until: calendar.Forever}) },
	}
	for i, engine := range engines {
		byKey := map[string]Decision{}
		for range 1500 {
			oneOf(random, changes...)()
			held.Teacher.ID, held.Student.ID = facts.User, facts.Student
			facts.Policy, facts.Paths, facts.Memory = engine, []graph.Path{held}[:min(1, random.IntN(5))], nil
			want := NewJudge(facts).Decide(action, resource)
			facts.Memory = memory
			if got := NewJudge(facts).Decide(action, resource); !reflect.DeepEqual(got, want) {
				t.Fatalf("policy %d on %s of %+v with %+v:\n%+v; without the memory %+v", i, action, resource, facts, got, want)
			}
			key := fmt.Sprint(NewJudge(facts).Key(), action, resource)
			if earlier, met := byKey[key]; met && !reflect.DeepEqual(earlier, want) {
				t.Fatalf("policy %d on %s of %+v with %+v:\n%+v; a judge with the same key said %+v", i, action, resource, facts, want, earlier)
			}
			byKey[key] = want
		}
	}
	if hits, _ := memory.Use(); hits < 1000 {
		t.Errorf("only %d answers were remembered", hits)
	}
}
