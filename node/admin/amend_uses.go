package admin

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"
	"time"

	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/audit"
	"kaban/node/roster"
)

// Use is one person's reading, saving or deleting of one file.
type Use struct {
	User    string `json:"user"`
	Student string `json:"student"`
	Path    string `json:"path"`
	// Action is read, write or delete.
	Action string `json:"action"`
	// Masked says that it was so each time.
	Masked bool      `json:"masked"`
	Times  int       `json:"times"`
	First  time.Time `json:"first"`
	Last   time.Time `json:"last"`
}

// Uses are what was done through relations or by a person, as far as the students' audit logs tell.
type Uses struct {
	Found []Use `json:"uses"`
	// Unread are the logs that could not be had, or not whole.
	Unread []LogReport `json:"unread"`
}

// UsesOf finds who has done what through that which an amendment retracts. known is the roster from before it.
func (c *Client) UsesOf(ctx context.Context, known graph.Roster, a roster.Amendment, progress Progress) (Uses, error) {
	uses, found := Uses{Found: []Use{}, Unread: []LogReport{}}, map[Use]Use{}
	byPerson := map[string][]graph.Relation{}
	for _, r := range a.Retracted {
		byPerson[r.Person] = append(byPerson[r.Person], r)
	}
	logs, read := studentsReached(known, a), 0
	err := c.readLogs(ctx, logs, func(e audit.Entry) {
		if e.Outcome != audit.Permitted || e.Method == http.MethodHead || !slices.Contains([]enforce.Action{enforce.Read, enforce.Write, enforce.Delete}, enforce.Action(e.Action)) {
			return
		}
		e = e.Follow(known.Corrections)
		if !a.Correction.Takes(graph.ATeacher, e.User) && !wentThrough(e, byPerson[e.User], byPerson[e.Student]) {
			return
		}
		key := Use{User: e.User, Student: e.Student, Path: e.Path, Action: e.Action}
		use, again := found[key]
		if !again {
			use = key
			use.Masked, use.First = true, e.Time
		}
		use.Times, use.Masked, use.Last = use.Times+1, use.Masked && e.Masked, e.Time
		found[key] = use
	}, func(report LogReport) {
		if read++; report.Problem != "" {
			uses.Unread = append(uses.Unread, report)
		}
		progress(read, len(logs))
	})
	uses.Found = slices.AppendSeq(uses.Found, maps.Values(found))
	slices.SortFunc(uses.Found, func(a, b Use) int {
		return cmp.Or(cmp.Compare(a.User, b.User), cmp.Compare(a.Student, b.Student), cmp.Compare(a.Path, b.Path), cmp.Compare(a.Action, b.Action))
	})
	return uses, err
}

// wentThrough reports whether an entry's path had one of its user's or its student's relations as an end.
// It goes by the path's first day, since a relation's last may have been changed.
func wentThrough(e audit.Entry, ofUser, ofStudent []graph.Relation) bool {
	path := e.Relation
	if path == nil {
		return false
	}
	isEnd := func(r graph.Relation) bool {
		target := path.School
		if r.Kind.ToClass() {
			target = path.Class
		}
		return r.Target == target && r.From <= path.From && path.From <= r.To
	}
	return slices.ContainsFunc(ofUser, func(r graph.Relation) bool { return r.Kind == path.Kind && r.Subject == path.Subject && isEnd(r) }) ||
		slices.ContainsFunc(ofStudent, func(r graph.Relation) bool {
			return (r.Kind == graph.Choice) == (path.Kind == graph.Manage) && isEnd(r)
		})
}

// studentsReached returns those whose logs can tell of it. A share or a workflow can lead a teacher to anyone.
func studentsReached(known graph.Roster, a roster.Amendment) (students []string) {
	if a.Correction.Of == graph.AStudent { // who has no files
		return nil
	}
	isStudent, schoolOf, reached := map[string]bool{}, map[string]string{}, map[string]bool{}
	for _, student := range known.Students {
		isStudent[student.ID] = true
	}
	for _, class := range known.Classes {
		schoolOf[class.ID] = class.School
	}
	classes, schools, anyone := map[string]bool{}, map[string]bool{}, a.Correction.Of == graph.ATeacher
	for _, r := range a.Retracted {
		switch {
		case isStudent[r.Person]:
			reached[r.Person] = true
		case r.Kind.ToClass():
			classes[r.Target] = true
		default:
			schools[r.Target], anyone = true, anyone || r.Kind == graph.Manage
		}
	}
	for _, r := range known.Relations {
		if r.Kind == graph.Belong && (classes[r.Target] || schools[schoolOf[r.Target]]) {
			reached[r.Person] = true
		}
	}
	for _, student := range known.Students {
		if anyone || reached[student.ID] {
			students = append(students, student.ID)
		}
	}
	return students
}

// Sentences says the same in the installation's language, with what is not known first.
func (u Uses) Sentences(in roster.Installation) []string {
	names := map[string]string{}
	for _, teacher := range in.Known.Teachers {
		names[teacher.ID] = teacher.Name
	}
	for _, student := range in.Known.Students {
		names[student.ID] = student.Name
	}
	named := func(id string) say.Text { return say.Named(names[id], id) }
	var texts []say.Text
	for _, log := range u.Unread {
		texts = append(texts, say.Both("What was read of %s is not known in full, since their node could not be asked or their log is damaged; `kaban audit --student %s` tells later (%s).",
			"%sの記録がどこまで閲覧されたかは、ノードが応答しないかログが壊れているため、確認できませんでした。あとで監査ログ（`kaban audit --student %s`）を調べてください（%s）。", named(log.Student), log.Student, log.Problem))
	}
	for _, use := range u.Found {
		did := say.Both("read", "閲覧")
		switch {
		case use.Action == string(enforce.Write):
			did = say.Both("saved", "保存")
		case use.Action == string(enforce.Delete):
			did = say.Both("deleted", "削除")
		case use.Masked:
			did = say.Both("read the masked", "マスク付きで閲覧")
		}
		texts = append(texts, say.Both("%s %s %s of %s, last on %s.", "%[1]sが%[4]sの %[3]s を%[2]sしました（最後は%[5]s）。",
			named(use.User), did, use.Path, named(use.Student), say.Day(in.Calendar.DateOf(use.Last))))
	}
	if texts == nil {
		texts = append(texts, say.Both("Nobody has read or changed a file through it.", "これによって閲覧・変更されたファイルはありません。"))
	}
	return say.Each(texts, say.Language(in.Language))
}
