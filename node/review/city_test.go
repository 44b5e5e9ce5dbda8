package review

import (
	"fmt"
	"testing"

	"kaban/davfs"
	"kaban/enforce/graph"
)

// city has schools of 300 students, each with ten files of their own, in classes that last until a year.
func city(schools, until int) (r graph.Roster, files map[string][]davfs.Listed) {
	files = map[string][]davfs.Listed{}
	relate := func(person string, kind graph.Kind, target, subject string) {
		period := tokyo.Year(2018)
		period.To = tokyo.Year(until).To
		r.Relations = append(r.Relations, graph.Relation{Person: person, Kind: kind, Target: target, Subject: subject, Period: period})
	}
	subjects := []string{"math", "english", "science", "art", "music"}
	for s := range schools {
		school := fmt.Sprint("school", s)
		r.Schools = append(r.Schools, graph.School{ID: school})
		for c := range 10 {
			class, teacher := fmt.Sprint(school, "-c", c), fmt.Sprint(school, "-t", c)
			r.Classes, r.Teachers = append(r.Classes, graph.Class{ID: class, School: school}), append(r.Teachers, graph.Teacher{ID: teacher})
			relate(teacher, graph.Belong, class, "")
			relate(teacher, []graph.Kind{graph.Manage, graph.Staff}[min(c, 1)], school, "")
			for i, subject := range subjects {
				relate(fmt.Sprint(school, "-t", (c+i)%10), graph.Teach, class, subject)
			}
			for p := range 30 {
				student := fmt.Sprint(class, "-s", p)
				r.Students = append(r.Students, graph.Student{ID: student})
				relate(student, graph.Belong, class, "")
				for f := range 10 {
					path := fmt.Sprintf("Record/%d/%s/%s.txt", 2018+f%2, subjects[f/2], student)
					files[student] = append(files[student], davfs.Listed{Path: path, Modified: tokyo.Start(today).AddDate(0, 0, -p-f)})
				}
			}
		}
	}
	return r, files
}

func BenchmarkDiffOf3000Students(b *testing.B) {
	roster, files := city(10, 2019)
	ended, _ := city(10, 2018)
	oneLess := roster
	oneLess.Relations = roster.Relations[1:]
	before := defaultOver(roster)
	for _, c := range []struct {
		name  string
		after *World
	}{
		{"one relation", before.over(oneLess)}, {"every relation", before.over(ended)},
		{"a rule", defaultOver(roster, `- 3 && resourceYear < `, `- 9 && resourceYear < `)},
		{"a ban", defaultOver(roster, firstRule, firstRule+` rule { target clause subjectId == "school0-t1" deny }`)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				Summarize(Diff(before, c.after, files, today))
			}
		})
	}
}

func (w *World) over(r graph.Roster) *World { return NewWorld(w.policy, tokyo, r).With(w.attached) }
