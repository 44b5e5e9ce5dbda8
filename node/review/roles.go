package review

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/policies/roles"
)

// The values of subjectType in a request that has no path.
const (
	owner      = "owner"
	noRelation = "none"
)

// Roles returns who may do what on a day. A role is a kind of relation with a set of a
// teacher's roles, as someone holds them that day. It has a right if all its holders do.
func (w *World) Roles(day calendar.Date, l roles.Language) (table roles.Table, notes []string, err error) {
	s := w.survey(day)
	for _, key := range slices.SortedFunc(maps.Keys(s.standings), func(a, b standing) int {
		order := []string{string(graph.Belong), string(graph.Teach), string(graph.Manage), string(graph.Staff), owner, noRelation}
		return cmp.Or(slices.Index(order, a.relation)-slices.Index(order, b.relation), cmp.Compare(a.roles, b.roles))
	}) {
		for _, row := range s.rowsOf(key, l) {
			if key.relation == noRelation && !slices.Contains(row.Has, true) {
				continue
			}
			if table.Roles = append(table.Roles, row.Role); row.uneven {
				notes = append(notes, fmt.Sprintf(l.Pick("%s: its holders differ in their rights; only those that all have are counted",
					"%s：人によって権限が異なるため、全員が持つ権限だけを数えています"), row.Name))
			}
		}
	}
	if table.Roles == nil {
		return table, nil, say.Error("nobody in the roster holds a role; import a roster, or give a table of roles",
			"名簿に、役割のある人がいません。名簿を取り込むか、役割の表を選んでください")
	}
	if enforce.KnowsNames(w.policy) {
		notes = append(notes, l.Pick("The policy names people. What it gives to a role's only holder counts as that role's",
			"ポリシーが個人を指定しています。その役割を持つ人が一人だけの場合、その人の権限は役割の権限として数えます"))
	}
	return withoutUnheld(table, s.rights, l), notes, nil
}

// withoutUnheld also leaves out a right to the health folder that is only ever held as part of Personal.
func withoutUnheld(table roles.Table, rights []roles.Right, l roles.Language) roles.Table {
	for i, right := range slices.Backward(rights) {
		wider := right
		wider.Type = "Personal"
		if slices.ContainsFunc(table.Roles, func(role roles.Role) bool {
			return role.Has[i] && (right.Type != roles.Health || !role.Has[slices.Index(rights, wider)])
		}) {
			table.Permissions = slices.Insert(table.Permissions, 0, right.Name(l))
			continue
		}
		for r := range table.Roles {
			table.Roles[r].Has = slices.Delete(table.Roles[r].Has, i, i+1)
		}
	}
	return table
}

type roleRow struct {
	roles.Role
	uneven bool
}

// rowsOf returns a row for each school if schools differ in what a standing brings, and else
// one row. That names the school if it is the only one to use such a set of roles.
func (s *survey) rowsOf(key standing, l roles.Language) (rows []roleRow) {
	held := s.standings[key]
	name := strings.TrimSpace(relationName(key.relation, l) + " " + key.roles)
	schools := slices.Sorted(maps.Keys(held.schools))
	for _, school := range schools {
		found := s.findings[finding{held.seenAs, school}]
		rows = append(rows, roleRow{roles.Role{Name: s.schoolName(school) + ": " + name, Has: slices.Clone(found.has), Holder: held.holder}, found.uneven})
	}
	if slices.ContainsFunc(rows, func(row roleRow) bool { return !slices.Equal(row.Has, rows[0].Has) }) {
		return rows
	}
	if len(schools) > 1 || schools[0] == "" || key.roles == "" || len(s.schools) == 1 {
		rows[0].Name = name
	}
	rows[0].uneven = slices.ContainsFunc(rows, func(row roleRow) bool { return row.uneven })
	return rows[:1]
}

func (w *World) schoolName(id string) string {
	for _, other := range w.schools {
		if other.ID != id && other.Name == w.schools[id].Name {
			return id
		}
	}
	return cmp.Or(w.schools[id].Name, id)
}

func relationName(relation string, l roles.Language) string {
	return l.Pick(relation, map[string]string{
		string(graph.Belong): "担任", string(graph.Teach): "教科担当", string(graph.Manage): "入試担当", string(graph.Staff): "勤務", owner: "生徒本人", noRelation: "関係なし",
	}[relation])
}
