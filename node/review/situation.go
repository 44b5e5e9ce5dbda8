package review

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"kaban/enforce/calendar"
	"kaban/policies/nets"
	"kaban/policies/xacml"
)

// named are the values of an attribute that policies can tell from all others.
type named struct {
	values []string
	// all says that they do more with it than compare it with constants.
	all bool
}

func namedBy(policies []*xacml.Engine, category, id string) (n named) {
	for _, policy := range policies {
		values, only := policy.ComparedWith(category, id)
		n.values, n.all = append(n.values, values...), n.all || !only
	}
	slices.Sort(n.values)
	n.values = slices.Compact(n.values)
	return n
}

func (n named) has(value string) bool { return n.all || slices.Contains(n.values, value) }

type names struct{ users, students, starters, schools, subjects named }

func namesIn(policies ...*xacml.Engine) names {
	ofResource := func(name string) named {
		return namedBy(policies, xacml.CategoryResource, "urn:kaban:attribute:"+name)
	}
	return names{
		namedBy(policies, xacml.CategorySubject, "urn:oasis:names:tc:xacml:1.0:subject:subject-id"),
		ofResource("resourceOwner"), ofResource("workflowStarter"), ofResource("workflowSchool"), ofResource("resourceArea"),
	}
}

func (n names) hasUser(id string) bool { return n.users.has(id) || n.starters.has(id) }

// situation is equal for two pairs only if both worlds must treat them alike.
type situation struct {
	// files is enough while no workflow runs; all has the user's posts too.
	files, all string
	// unchanged says that the two worlds are the same for the pair.
	unchanged bool
}

func (d *differ) situationOf(p pair, isOwner, isOffered bool) situation {
	head := strconv.AppendBool(nil, isOwner)
	if d.names.hasUser(p.user) || isOffered {
		head = strconv.AppendQuote(append(head, 'u'), p.user)
	}
	if d.names.students.has(p.student) {
		head = strconv.AppendQuote(append(head, 's'), p.student)
	}
	// A school that no policy names counts only as the same as another, or not. So a whole city has few situations.
	var schools []string
	school := func(key []byte, id string) []byte {
		if id == "" || d.names.schools.has(id) {
			return strconv.AppendQuote(key, id)
		}
		if !slices.Contains(schools, id) {
			schools = append(schools, id)
		}
		return strconv.AppendInt(append(key, '#'), int64(slices.Index(schools, id)), 36)
	}
	var relations, posts [2][]byte
	for i, w := range d.worlds {
		key := strconv.AppendBool(strconv.AppendBool([]byte{'|'}, w.hasUser(p.user)), w.hasStudent(p.student))
		for _, role := range w.teachers[p.user].Roles {
			key = school(strconv.AppendQuote(strconv.AppendQuote(key, role.Group), role.Name), role.School)
		}
		for _, path := range p.paths[i] {
			key = school(strconv.AppendQuote(append(append(key, ';'), path.Kind...), path.Subject), path.School.ID)
			key = strconv.AppendQuote(key, strings.Join(path.OtherNames, "/"))
			key = appendPeriod(appendPeriod(key, path.TeacherPeriod), path.StudentPeriod)
		}
		relations[i] = key
	}
	for i, w := range d.worlds {
		key, attended := []byte{'|'}, w.attended(p.student, d.day)
		for _, id := range attended {
			key = school(key, id)
		}
		for _, post := range w.posts[p.user] {
			if w.canName(slices.Contains(attended, post.School.ID)) {
				key = appendPeriod(school(append(append(key, ';'), post.Kind...), post.School.ID), post.Period)
			}
		}
		posts[i] = key
	}
	all := string(slices.Concat(head, relations[0], relations[1], posts[0], posts[1]))
	return situation{
		all[:len(all)-len(posts[0])-len(posts[1])], all,
		d.samePolicy && bytes.Equal(relations[0], relations[1]) && bytes.Equal(posts[0], posts[1]),
	}
}

// canName reports whether any workflow can name a school that the student attends, or one that they do not.
func (w *World) canName(attended bool) bool {
	return slices.ContainsFunc(w.attached.Nets.All(), func(net *nets.Net) bool { return net.AsksSchool && (!attended || !net.AsksAnother) })
}

func appendPeriod(key []byte, period calendar.Period) []byte {
	return strconv.AppendInt(append(strconv.AppendInt(append(key, ','), int64(period.From), 36), ','), int64(period.To), 36)
}

func (d *differ) findCrowds() (crowds [][]string) {
	indexes := map[string]int{}
	for _, user := range d.worlds[1].users {
		key := strconv.AppendBool(nil, d.worlds[0].hasUser(user))
		if d.names.hasUser(user) {
			key = strconv.AppendQuote(key, user)
		}
		for _, w := range d.worlds {
			if roles, posts := w.teachers[user].Roles, w.posts[user]; roles != nil || posts != nil {
				key = fmt.Appendf(key, "%q %#v", roles, posts)
			}
			key = append(key, '|')
		}
		if _, known := indexes[string(key)]; !known {
			indexes[string(key)], crowds = len(crowds), append(crowds, nil)
		}
		crowds[indexes[string(key)]] = append(crowds[indexes[string(key)]], user)
	}
	return crowds
}

// situationsOfCrowds returns each crowd's situation with a student to whom it has no path.
func (d *differ) situationsOfCrowds(student string) []situation {
	standing := fmt.Sprintf("%t %q %q", d.worlds[0].hasStudent(student), d.worlds[0].attended(student, d.day), d.worlds[1].attended(student, d.day))
	if d.names.students.has(student) {
		standing += student
	}
	if d.crowdKeys[standing] == nil {
		for _, crowd := range d.crowds {
			d.crowdKeys[standing] = append(d.crowdKeys[standing], d.situationOf(pair{user: crowd[0], student: student}, false, false))
		}
	}
	return d.crowdKeys[standing]
}
