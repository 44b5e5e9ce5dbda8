package enforce

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"kaban/enforce/calendar"
)

// Key identifies the judge in a cache: judges with one key decide alike. Under a policy
// that reads the time of day, a key lasts for a second.
func (j *Judge) Key() [sha256.Size]byte {
	facts := &j.facts
	text := make([]byte, 0, 256)
	number := func(n int64) { text = binary.AppendVarint(text, n) }
	words := func(all ...string) {
		for _, word := range all {
			number(int64(len(word)))
			text = append(text, word...)
		}
	}
	period := func(p calendar.Period) { number(int64(p.From)); number(int64(p.To)) }

	number(int64(facts.Policy.Serial()))
	number(int64(facts.Parts.Serial()))
	words(j.Now().Location().String(), facts.User, facts.Student)
	today := facts.Calendar.DateOf(facts.Now)
	period(calendar.Period{From: facts.Calendar.Year(facts.Calendar.YearOf(today)).From, To: today})
	if knowsTime(facts.Policy) {
		number(facts.Now.Unix())
	}
	number(int64(len(facts.Roles)))
	for _, role := range facts.Roles {
		words(role.Group, role.Name, role.School)
	}
	number(int64(len(facts.Paths)))
	for i := range facts.Paths {
		path := &facts.Paths[i]
		words(string(path.Kind), path.Subject, path.School.ID)
		number(int64(len(path.OtherNames)))
		words(path.OtherNames...)
		period(path.TeacherPeriod)
		period(path.StudentPeriod)
	}
	number(int64(len(facts.Workflows)))
	for _, instance := range facts.Workflows {
		began, days, _ := j.ageOf(instance)
		number(int64(began))
		number(days)
	}
	if len(facts.Workflows) > 0 { // an instance prints its content
		text = fmt.Appendf(text, "%#v %#v", facts.Workflows, facts.Posts)
	}
	return sha256.Sum256(text)
}
