package roster

import (
	"cmp"
	"slices"
	"strings"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
)

const principalPost, traineePost = "principal", "trainee"

// appointment is a teacher at a school.
type appointment struct{ teacher, school string }

// term is a title with the days for which an input gives it.
type term struct {
	post string
	calendar.Period
}

func (r *reader) appoint(teacher, school, post string, period calendar.Period) {
	at := appointment{teacher, school}
	if r.terms[at] == nil {
		r.appointments = append(r.appointments, at)
	}
	r.terms[at] = append(r.terms[at], term{post, period})
}

func postsOn(terms []term, day calendar.Date) (posts []string) {
	for _, t := range terms {
		if t.From <= day && day <= t.To {
			posts = append(posts, t.post)
		}
	}
	return posts
}

// settleTitles lets the titles that were read replace their holders' posts at those schools.
func (r *reader) settleTitles() {
	if r.appointments == nil {
		return
	}
	toCome := map[string][]graph.Relation{}
	for _, k := range updated(r.known.Relations, r.roster.Relations, keyOf) {
		if k.To >= r.today {
			toCome[k.Person] = append(toCome[k.Person], k)
		}
	}
	d := directoryOf(Plan{Changes: r.roster}.After(r.known))
	for _, at := range r.appointments {
		r.replacePosts(d, at, r.postsAt(d, at, toCome[at.teacher]), toCome[at.teacher])
	}
}

// postsAt returns the posts that are true both now and on each later day on which a title begins.
// A role has no dates, so any other would count on a day when it must not.
func (r *reader) postsAt(d directory, at appointment, toCome []graph.Relation) []string {
	terms, next := r.terms[at], calendar.Forever
	var stages [][]string
	for _, t := range terms {
		if t.From > r.today {
			next, stages = min(next, t.From), append(stages, postsOn(terms, t.From))
		}
	}
	if now := postsOn(terms, r.today); now != nil {
		stages = append(stages, now)
	} else if slices.ContainsFunc(toCome, func(k graph.Relation) bool { return k.Kind == graph.Staff && k.Target == at.school && k.From < next }) {
		for _, role := range r.teachers[at.teacher].Roles {
			if role.Group == postGroup && role.HeldAt(at.school) {
				now = append(now, role.Name)
			}
		}
		stages = append(stages, now)
	} else if stages == nil {
		return postsOn(terms, slices.MaxFunc(terms, func(a, b term) int { return cmp.Compare(a.From, b.From) }).From)
	}
	var posts []string
	var waiting []say.Text
	for _, post := range slices.Concat(stages...) {
		// A trainee's role forbids, so it is having it that grants less.
		if post == traineePost || !slices.ContainsFunc(stages, func(stage []string) bool { return !slices.Contains(stage, post) }) {
			posts = append(posts, post)
		} else if !slices.Contains(waiting, postWord(post)) {
			waiting = append(waiting, postWord(post))
		}
	}
	if waiting != nil {
		r.report.Note(say.Both("%s changes title at %s on %s. A role has no dates, so from now on they hold none of these: %s. Import the titles again on or after that day",
			"%sは、%sでの職名が%sに変わります。役割には日付がないため、次の役割は今から無効にしておきます: %s。当日以降に、職名をもう一度取り込んでください",
			d.person(at.teacher), d.school(at.school), say.Day(next), say.Join(waiting)))
	} else if r.today > slices.MaxFunc(terms, func(a, b term) int { return cmp.Compare(a.To, b.To) }).To {
		r.report.Note(say.Both("the title of %s at %s is for days that are over, so their present role stays",
			"%sの%sでの職名は過去の期間のものなので、今の役割は変えません", d.person(at.teacher), d.school(at.school)))
	}
	return posts
}

// replacePosts spares the roles that the teachers' table spells out. An old title that counted at every school
// is left only at the others where its holder works.
func (r *reader) replacePosts(d directory, at appointment, posts []string, toCome []graph.Relation) {
	t := r.readTeacher(at.teacher)
	var elsewhere []graph.Role
	t.Roles = slices.DeleteFunc(slices.Clone(t.Roles), func(role graph.Role) bool {
		if role.Group != postGroup || !role.HeldAt(at.school) || slices.Contains(posts, role.Name) || slices.Contains(r.written[at.teacher], role) {
			return false
		}
		if role.School != "" {
			return true
		}
		if role.Name == traineePost || postTitles[role.Name] == "" {
			return false
		}
		for _, k := range toCome {
			if role.School = d.schoolOf(k); role.School != at.school {
				elsewhere = append(elsewhere, role)
			}
		}
		return true
	})
	for _, role := range elsewhere {
		r.giveRole(at.teacher, role)
	}
	for _, post := range posts {
		r.giveRole(at.teacher, graph.Role{Group: postGroup, Name: post, School: at.school})
	}
}

// notePosts tells of a school that the plan leaves with two principals, and of an old post that it revives.
func (in Installation) notePosts(p *draft, input Input, after graph.Roster) {
	changed, known, wasStaff := index(p.Changes.Teachers, teacherID), index(in.Known.Relations, keyOf), map[appointment]calendar.Date{}
	for _, r := range in.Known.Relations {
		if at := (appointment{r.Person, r.Target}); r.Kind == graph.Staff {
			wasStaff[at] = max(wasStaff[at], r.To)
		}
	}
	principals := map[string][]graph.Relation{}
	for _, r := range after.Relations {
		if r.Kind != graph.Staff || r.To < in.Today {
			continue
		}
		at := appointment{r.Person, r.Target}
		last, hasWorked := wasStaff[at]
		for _, role := range p.teachers[r.Person].Roles {
			if role.Group != postGroup || !role.HeldAt(r.Target) {
				continue
			}
			if role.Name == principalPost {
				principals[r.Target] = append(principals[r.Target], r)
			}
			if hasWorked && last < max(in.Today, r.From-1) && input.terms[at] == nil {
				p.note(say.Both("%s returns to the staff of %s, where their old role %s counts again. If it should not, give their new title.",
					"%sは%sの勤務に戻るため、以前の役割「%s」がまた有効になります。違う場合は、新しい職名を書いてください。", p.person(r.Person), p.school(r.Target), postWord(role.Name)))
			}
		}
	}
	isTouched := func(r graph.Relation) bool {
		_, is := changed[r.Person]
		return is || known[keyOf(r)] != r || input.terms[appointment{r.Person, r.Target}] != nil
	}
	for _, school := range after.Schools {
		for i, a := range principals[school.ID] {
			for _, b := range principals[school.ID][:i] {
				if both, overlaps := a.Overlap(b.Period); overlaps && a.Person != b.Person && (isTouched(a) || isTouched(b)) {
					p.note(say.Both("%s has two principals from %s: %s and %s. If one no longer is, give their new title or end their post on the staff.",
						"%sの校長が、%sから2人になります: %s、%s。校長でなくなった人には、新しい職名を付けるか、勤務を終了してください。",
						p.school(school.ID), say.Day(max(both.From, in.Today)), p.person(b.Person), p.person(a.Person)))
				}
			}
		}
	}
}

// postTitles holds, for each post of postWords, the title by which it is shown.
var postTitles = map[string]string{
	"nurse": "養護教諭", principalPost: "校長", "vice-principal": "副校長", "teacher": "教諭", "lecturer": "講師", "nutritionist": "栄養教諭",
	"librarian": "司書", "counselor": "スクールカウンセラー", "clerk": "事務職員", traineePost: "教育実習生",
}

func postWord(post string) say.Text {
	return say.Text{English: postGroup + "=" + post, Japanese: cmp.Or(postTitles[post], postGroup+"="+post)}
}

// roles words roles so that a cell can hold them: in Japanese, as 校長（さくら中学校）.
func (d directory) roles(roles []graph.Role) say.Text {
	var parts []string
	for _, role := range roles {
		title, name := postTitles[role.Name], d.schools[role.School].Name
		switch {
		case role.Group != postGroup || title == "":
			title = formatRoles([]graph.Role{role})
		case role.School == "":
		case schoolCalled(d.schools, name) == role.School && !strings.ContainsAny(name, ";；"):
			title += "（" + name + "）"
		default:
			title += "（" + role.School + "）"
		}
		parts = append(parts, title)
	}
	return say.Text{English: formatRoles(roles), Japanese: strings.Join(parts, ";")}
}
