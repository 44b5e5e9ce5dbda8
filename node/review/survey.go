package review

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/policies/roles"
	"kaban/policies/xacml"
)

// anything stands for a file, a subject or a student that no policy names.
const anything = "*"

// standing is a value of subjectType, and the roles that a teacher holds at its school.
type standing struct{ relation, roles string }

type heldStanding struct {
	holder *roles.Holder
	// seenAs has only the roles that the policy reads.
	seenAs  standing
	schools map[string]bool
}

type finding struct {
	standing
	school string
}

type rightsFound struct {
	has    []bool
	uneven bool
}

// survey asks the judge about each situation that someone is in on a day.
type survey struct {
	*World
	day        calendar.Date
	rights     []roles.Right
	knowsNames bool
	groupsRead []string
	standings  map[standing]*heldStanding
	findings   map[finding]*rightsFound
	asked      map[question]bool
}

// question is equal for two people whom the policy must treat alike.
type question struct {
	finding
	subject, user, student string
	// bound are the roles held at one school, which can narrow what needs no path.
	bound string
}

func (w *World) survey(day calendar.Date) *survey {
	s := &survey{
		World: w, day: day, rights: roles.Rights(), knowsNames: enforce.KnowsNames(w.policy),
		standings: map[standing]*heldStanding{}, findings: map[finding]*rightsFound{}, asked: map[question]bool{},
	}
	for _, teacher := range w.teachers {
		for _, role := range teacher.Roles {
			if !slices.Contains(s.groupsRead, role.Group) && w.policy.Reads(xacml.CategorySubject, "urn:kaban:role:"+role.Group) {
				s.groupsRead = append(s.groupsRead, role.Group)
			}
		}
	}
	for teacher := range w.teachers {
		s.note(noRelation, teacher, anything, nil)
	}
	classmates := map[string]bool{}
	for _, student := range slices.Sorted(maps.Keys(w.students)) {
		s.note(owner, student, student, nil)
		var places string
		for _, r := range w.ofStudent[student] {
			places += fmt.Sprintln(r.Kind, r.Target, r.Period)
		}
		if s.knowsNames || !classmates[places] {
			classmates[places] = true
			s.notePathsTo(student)
		}
	}
	return s
}

// notePathsTo makes each current path last the school year, since what a longer one brings is its holder's and not the role's.
func (s *survey) notePathsTo(student string) {
	year := s.calendar.Year(s.calendar.YearOf(s.day))
	for teacher, paths := range s.paths(student) {
		for _, path := range paths {
			if shared, _ := path.Shared(); shared.From <= s.day && s.day <= shared.To {
				path.TeacherPeriod, path.StudentPeriod = year, year
				s.note(string(path.Kind), teacher, student, []graph.Path{path})
			}
		}
	}
}

// note takes one path, or none.
func (s *survey) note(relation, user, student string, paths []graph.Path) {
	var q question
	if paths != nil {
		q.school, q.subject = paths[0].School.ID, paths[0].Subject
	}
	var here []graph.Role
	for _, role := range s.teachers[user].Roles {
		if role.HeldAt(q.school) {
			here = append(here, role)
		}
		if role.School != "" {
			q.bound += fmt.Sprintf("%q", role)
		}
	}
	held := s.standingOf(relation, here)
	q.standing = held.seenAs
	if s.knowsNames {
		q.user, q.student = user, student
	}
	if held.schools[q.school] = true; s.asked[q] {
		return
	}
	s.asked[q] = true
	judge, has := s.judge(user, student, paths, s.day), make([]bool, len(s.rights))
	for i, right := range s.rights {
		has[i] = s.holds(judge, right, q.subject)
	}
	if s.findings[q.finding] == nil {
		s.findings[q.finding] = &rightsFound{has: has}
	}
	for found, i := s.findings[q.finding], 0; i < len(has); i++ {
		found.uneven, found.has[i] = found.uneven || found.has[i] != has[i], found.has[i] && has[i]
	}
}

func (s *survey) standingOf(relation string, held []graph.Role) *heldStanding {
	key := standing{relation, asWritten(held)}
	if s.standings[key] == nil {
		holder := &roles.Holder{Relation: relation, Groups: map[string][]string{}}
		for _, group := range s.groupsRead {
			holder.Groups[group] = nil
		}
		read := slices.DeleteFunc(slices.Clone(held), func(role graph.Role) bool { return !slices.Contains(s.groupsRead, role.Group) })
		for _, role := range read {
			holder.Groups[role.Group] = append(holder.Groups[role.Group], role.Name)
			slices.Sort(holder.Groups[role.Group])
		}
		s.standings[key] = &heldStanding{holder, standing{relation, asWritten(read)}, map[string]bool{}}
	}
	return s.standings[key]
}

func asWritten(held []graph.Role) string {
	parts := make([]string, len(held))
	for i, role := range held {
		parts[i] = role.Group + "=" + role.Name
	}
	slices.Sort(parts)
	return strings.Join(slices.Compact(parts), ";")
}

// holds asks about a file saved that day, in each place that a right covers.
func (s *survey) holds(judge *enforce.Judge, right roles.Right, subject string) bool {
	if !right.OwnSubject {
		subject = anything
	}
	folders, year := []string{right.Type}, s.calendar.YearOf(s.day)
	if right.Earlier {
		folders = nil
		for back := 1; back <= roles.EarlierYears; back++ {
			folders = append(folders, fmt.Sprintf("Record/%d/%s", year-back, subject))
		}
	} else if right.Type == "Record" {
		folders[0] = fmt.Sprintf("Record/%d/%s", year, subject)
	}
	return subject != "" && !slices.ContainsFunc(folders, func(folder string) bool {
		resource, placed := davfs.Classify(folder+"/"+anything, s.noon(s.day))
		if enforce.Action(right.Action) == enforce.Audit {
			resource.Path = folder + "/"
		}
		decision := judge.Decide(enforce.Action(right.Action), resource)
		return !placed || !decision.Permit || decision.Masked && !right.Masked && enforce.Action(right.Action) == enforce.Read
	})
}
