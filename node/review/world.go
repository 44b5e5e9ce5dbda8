// Package review works out what a policy means for a roster, with the judge that nodes use. It knows the
// names and dates of records, never their content. It changes nothing.
package review

import (
	"slices"
	"sync"
	"time"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/workflow"
	"kaban/policies"
	"kaban/policies/xacml"
)

// World is a policy over a roster.
type World struct {
	policy   *xacml.Engine
	attached policies.Attachments
	calendar calendar.Calendar

	users    []string // teachers, then students
	teachers map[string]graph.Teacher
	students map[string]graph.Student
	schools  map[string]graph.School
	classes  map[string]graph.Class
	// otherNames are by subject.
	otherNames map[string][]string

	ofStudent map[string][]graph.Relation
	atTarget  map[place][]graph.Relation // teachers'
	posts     map[string][]graph.Post
	running   map[string][]*workflow.Instance // by student

	// spellings has the roster's names by their lower case, once one is asked for.
	spellings func() spellings
	// supposed is what a question takes for granted about a workflow.
	supposed supposition
	// unsaved says that the file in question does not exist yet.
	unsaved bool
	memory  *enforce.Memory
	examine func(Inquiry) (map[string]davfs.Portion, error)
}

type place struct {
	target string
	kind   graph.Kind
}

// NewWorld indexes a roster, which need not be the one in the graph.
func NewWorld(policy *xacml.Engine, cal calendar.Calendar, roster graph.Roster) *World {
	w := &World{
		policy: policy, calendar: cal,
		teachers: map[string]graph.Teacher{}, students: map[string]graph.Student{}, schools: map[string]graph.School{}, classes: map[string]graph.Class{},
		ofStudent: map[string][]graph.Relation{}, atTarget: map[place][]graph.Relation{},
		posts: map[string][]graph.Post{}, running: map[string][]*workflow.Instance{},
	}
	w.otherNames = map[string][]string{}
	for _, subject := range roster.Subjects {
		w.otherNames[subject.Name] = subject.OtherNames
	}
	for _, school := range roster.Schools {
		w.schools[school.ID] = school
	}
	for _, class := range roster.Classes {
		w.classes[class.ID] = class
	}
	for _, teacher := range roster.Teachers {
		w.teachers[teacher.ID], w.users = teacher, append(w.users, teacher.ID)
	}
	for _, student := range roster.Students {
		w.students[student.ID], w.users = student, append(w.users, student.ID)
	}
	for _, r := range roster.Relations {
		if _, isTeacher := w.teachers[r.Person]; isTeacher {
			w.atTarget[place{r.Target, r.Kind}] = append(w.atTarget[place{r.Target, r.Kind}], r)
			if !r.Kind.ToClass() {
				w.posts[r.Person] = append(w.posts[r.Person], graph.Post{Kind: r.Kind, School: w.schools[r.Target], Period: r.Period})
			}
		} else {
			w.ofStudent[r.Person] = append(w.ofStudent[r.Person], r)
		}
	}
	w.spellings = sync.OnceValue(func() spellings { return spellingsOf(roster) })
	return w
}

// With returns the world in which the policy also has its nets and its rules on parts.
func (w *World) With(attached policies.Attachments) *World {
	with := *w
	with.attached = attached
	return &with
}

// Include adds a student's instances that are running today, for questions about a day. On a
// later day, timed transitions have fired until noon. On an earlier one, an instance counts
// only if it has not changed since.
func (w *World) Include(student string, running []*workflow.Instance, today, day calendar.Date) {
	if day > today {
		running = workflow.Running(running, workflow.Clock{Now: w.noon(day)})
	}
	w.running[student] = slices.DeleteFunc(slices.Clone(running), func(in *workflow.Instance) bool {
		return day < today && w.calendar.DateOf(in.Steps[len(in.Steps)-1].Time) > day
	})
}

// paths returns what a graph's Slice would, by teacher.
func (w *World) paths(student string) map[string][]graph.Path {
	paths := map[string][]graph.Path{}
	for _, own := range w.ofStudent[student] {
		path := graph.Path{Student: w.students[student], StudentPeriod: own.Period, School: w.schools[own.Target]}
		places := []place{{own.Target, graph.Manage}}
		if own.Kind == graph.Belong {
			path.Class = w.classes[own.Target]
			path.School = w.schools[path.Class.School]
			places = []place{{own.Target, graph.Belong}, {own.Target, graph.Teach}, {path.School.ID, graph.Staff}}
		}
		for _, at := range places {
			for _, r := range w.atTarget[at] {
				if _, overlap := r.Overlap(own.Period); overlap {
					path.Teacher, path.Kind, path.Subject, path.TeacherPeriod = w.teachers[r.Person], r.Kind, r.Subject, r.Period
					path.OtherNames = w.otherNames[r.Subject]
					paths[r.Person] = append(paths[r.Person], path)
				}
			}
		}
	}
	return paths
}

// noon is the instant that stands for a day.
func (w *World) noon(day calendar.Date) time.Time { return w.calendar.Start(day).Add(12 * time.Hour) }

func (w *World) judge(user, student string, paths []graph.Path, day calendar.Date) *enforce.Judge {
	return w.judgeAmid(w.running[student], user, student, paths, day)
}

// now is noon, unless a supposed timer runs out later that day.
func (w *World) now(day calendar.Date) time.Time { return w.noon(day).Add(w.supposed.late) }

func (w *World) judgeAmid(running []*workflow.Instance, user, student string, paths []graph.Path, day calendar.Date) *enforce.Judge {
	return enforce.NewJudge(enforce.Facts{
		Policy: w.policy, Parts: w.attached.Parts, Calendar: w.calendar, Now: w.now(day),
		User: user, Roles: w.teachers[user].Roles, Student: student, Paths: paths,
		Workflows: running, Posts: w.posts[user], Memory: w.memory,
	})
}

func (w *World) hasStudent(id string) bool {
	_, found := w.students[id]
	return found
}

func (w *World) hasUser(id string) bool {
	_, isTeacher := w.teachers[id]
	return isTeacher || w.hasStudent(id)
}
