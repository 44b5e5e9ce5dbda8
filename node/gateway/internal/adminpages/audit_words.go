package adminpages

import (
	"cmp"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/textsearch"
	"kaban/node/audit"
	"kaban/node/gateway/internal/web"
)

// auditWords puts entries of the audit log into the visitor's language, with the roster's names.
type auditWords struct {
	v      *web.Visit
	roster graph.Roster
	// These are names by id.
	names, classes, schools map[string]string
}

type auditRow struct {
	audit.Entry
	Who, Whose, What, Where, Ground string
	// Named says that Who is a name on the roster.
	Named bool
	// The entry's detail is a Note, or else Technical: English that was written for whoever runs the servers.
	Note, Technical string
}

func newAuditWords(v *web.Visit, roster graph.Roster) auditWords {
	w := auditWords{v, roster, map[string]string{}, map[string]string{}, map[string]string{}}
	for _, t := range roster.Teachers {
		w.names[t.ID] = cmp.Or(t.Name, t.ID)
	}
	for _, s := range roster.Students {
		w.names[s.ID] = cmp.Or(s.Name, s.ID)
	}
	for _, s := range roster.Schools {
		w.schools[s.ID] = cmp.Or(s.Name, s.ID)
	}
	for _, c := range roster.Classes {
		w.classes[c.ID] = w.schools[c.School] + " " + cmp.Or(c.Name, c.ID)
	}
	return w
}

// or returns the message of a key, or else otherwise.
func (w auditWords) or(key, otherwise string) string {
	if message := w.v.Say(key); message != key {
		return message
	}
	return otherwise
}

func (w auditWords) withID(id string) string {
	if name := w.names[id]; name != "" && name != id {
		return name + " (" + id + ")"
	}
	return id
}

func (w auditWords) user(id string) string {
	switch kind, name, _ := strings.Cut(id, ":"); {
	case name == "":
		return cmp.Or(w.names[id], id)
	case kind == "administrator":
		return w.v.Say("audit-by-administrator", cmp.Or(w.names[name], name))
	default:
		return w.or("audit-by-"+kind, id)
	}
}

func (w auditWords) row(e audit.Entry) auditRow {
	row := auditRow{Entry: e, Who: w.user(e.User), Whose: cmp.Or(w.names[e.Student], e.Student), Ground: w.ground(e), Named: w.withID(e.User) != e.User}
	row.What = w.or("act-"+e.Action, w.or("action-"+e.Action, e.Action))
	row.Where = w.path(e.Path)
	switch {
	case e.Detail == textsearch.AuditDetail:
		row.What = w.or("act-search-"+e.Action, row.What)
	case e.Method != "":
		row.Note = w.note(e.Detail)
	}
	if row.Note == "" && e.Detail != textsearch.AuditDetail {
		row.Technical = e.Detail
	}
	return row
}

func (w auditWords) path(path string) string {
	return strings.Join(w.v.LabelsOf(strings.Split(path, "/")), "/")
}

// note words the detail of a request, or returns "".
func (w auditWords) note(detail string) string {
	first, rest, _ := strings.Cut(detail, " ")
	if whole := w.or("audit-detail-"+detail, ""); whole != "" && detail != "to" && detail != "from" {
		return whole
	} else if rest != "" && w.or("audit-detail-"+first, "") != "" {
		return w.v.Say("audit-detail-"+first, w.path(rest))
	}
	return ""
}

// ground says why something was permitted: the relation, and the rule where that tells more.
func (w auditWords) ground(e audit.Entry) string {
	if e.Outcome != audit.Permitted {
		return w.or("audit-reason-"+e.Reason, "")
	}
	var grounds []string
	if r := e.Relation; r != nil {
		grounds = append(grounds, w.v.GroundOf(e), cmp.Or(w.classes[r.Class], r.Class, w.schools[r.School], r.School))
	}
	rule := e.Rule[strings.LastIndex(e.Rule, ".")+1:]
	if rule != "" && !slices.Contains([]string{"homeroom", "subjectThisYear", "admissions"}, rule) {
		grounds = append(grounds, w.or("audit-rule-"+rule, w.v.Say("audit-rule", rule)))
	}
	return strings.Join(grounds, " · ")
}
