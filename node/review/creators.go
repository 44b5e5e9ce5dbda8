package review

import (
	"maps"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/policies/parts"
)

// notesOnCreators names who gains or loses the creating of documents where a schema's Create changes.
func (d *differ) notesOnCreators() (notes []say.Text) {
	for _, schema := range d.worlds[1].attached.Parts.Schemas() {
		var creators []string
		for _, old := range d.worlds[0].attached.Parts.Schemas() {
			if slices.Equal(old.Places(), schema.Places()) {
				creators = old.Creators()
			}
		}
		if slices.Equal(distinct(creators), distinct(schema.Creators())) {
			continue
		}
		gains, losses := d.creatorsOf(schema)
		place := strings.Join(schema.Places(), ", ")
		for _, user := range slices.Sorted(maps.Keys(gains)) {
			notes = append(notes, say.Both("%s can now create documents at %s, for %s.", "%s は、%s に文書を新しく作れるようになります（対象：%s）。", user, place, firstFew(gains[user])))
		}
		for _, user := range slices.Sorted(maps.Keys(losses)) {
			notes = append(notes, say.Both("%s can no longer create documents at %s, for %s.", "%s は、%s に文書を新しく作れなくなります（対象：%s）。", user, place, firstFew(losses[user])))
		}
	}
	return notes
}

// creatorsOf returns students by user. A creator has a relation or a role, so nobody else is tried.
func (d *differ) creatorsOf(schema *parts.Schema) (gains, losses map[string][]string) {
	gains, losses = map[string][]string{}, map[string][]string{}
	after, known := d.worlds[1], map[string][2]bool{}
	withRoles := slices.DeleteFunc(slices.Clone(after.users), func(user string) bool { return after.teachers[user].Roles == nil })
	for _, student := range slices.Sorted(maps.Keys(after.students)) {
		paths := [2]map[string][]graph.Path{d.worlds[0].paths(student), after.paths(student)}
		for _, user := range distinct(slices.Concat(withRoles, []string{student}, slices.Collect(maps.Keys(paths[1])))) {
			p := pair{user, student, [2][]graph.Path{paths[0][user], paths[1][user]}}
			key := d.situationOf(p, user == student, false).files
			may, found := known[key]
			if !found {
				may = [2]bool{d.mayCreate(0, schema, p), d.mayCreate(1, schema, p)}
				known[key] = may
			}
			if may[1] && !may[0] {
				gains[user] = append(gains[user], student)
			} else if may[0] && !may[1] {
				losses[user] = append(losses[user], student)
			}
		}
	}
	return gains, losses
}

func (d *differ) mayCreate(world int, schema *parts.Schema, p pair) bool {
	var folders []string
	for _, shelf := range d.newFiles(p.paths[1]) {
		folders = append(folders, strings.TrimSuffix(shelf.Path, anything))
	}
	judge := d.worlds[world].judge(p.user, p.student, p.paths[world], d.day)
	return slices.ContainsFunc(filesIn(schema.Places(), "*.json", folders), func(path string) bool {
		resource, placed := d.savedToday(path).Resource(p.user)
		switch {
		case !placed || d.worlds[1].attached.Parts.SchemaAt(path) != schema:
			return false
		case judge.Parts().SchemaAt(path) == nil:
			return accessOf(judge, resource).Write
		}
		return davfs.MayCreateDocument(judge, resource)
	})
}

func firstFew(students []string) say.Text {
	const most = 5
	if len(students) <= most {
		return say.Same(strings.Join(students, ", "))
	}
	return say.Both("%s and %d more", "%s ほか%d人", strings.Join(students[:most], ", "), len(students)-most)
}
