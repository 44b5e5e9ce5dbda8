package web

import (
	"cmp"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/tree"
	"kaban/node/internal/api"
	"kaban/policies/nets"
)

// Emergency is the name of the workflow that the pages put first, and with which they show health records.
const Emergency = "emergency"

// reworded has today's words for those of earlier default nets, which a published policy and its instances keep.
var reworded = map[string]string{
	"緊急事態を宣言する": "健康記録を開く", "転校": "転出・転入", "記録を引き渡す": "転出先へ記録を送る",
}

// LabelOf words a net, or a part of one.
func (v *Visit) LabelOf(named nets.Named) string {
	label := named.Label(v.Language())
	if today, found := reworded[label]; found {
		return today
	}
	return label
}

// StateOf words where an instance stands.
func (v *Visit) StateOf(in api.Instance) string {
	var marked []string
	for _, place := range in.Net.Places {
		holds := func(object nets.Level) bool { return in.Marking[place.Name+"("+object.Name+")"] > 0 }
		if in.Marking[place.Name] > 0 || slices.ContainsFunc(in.Net.Objects, holds) {
			marked = append(marked, v.LabelOf(place.Named))
		}
	}
	return strings.Join(marked, " · ")
}

// LabelsOf words each name of a path from the top of a repository. Only the layout's own folders are translated.
func (v *Visit) LabelsOf(path []string) []string {
	words := slices.Clone(path)
	for i := range path[:min(len(path), 3)] {
		switch folder := strings.Join(path[:i+1], "/"); {
		case slices.Contains([]string{"Personal", "Personal/health", "Record", "ePortfolio"}, folder):
			words[i] = v.Say(folder)
		case path[0] == "Record" && i == 1 && strings.Trim(path[i], "0123456789") == "":
			words[i] = v.Say("home-year", path[i])
		case path[0] == "Record" && i == 2:
			words[i] = v.SaySubject(path[i])
		}
	}
	return words
}

// SayPath words a path from the top of a repository.
func (v *Visit) SayPath(path []string) string { return strings.Join(v.LabelsOf(path), " › ") }

// Path words a file's path for a template.
func (f Frame[T]) Path(path string) string {
	return strings.Join(f.v.LabelsOf(strings.Split(path, "/")), "/")
}

// SayFolder words the last name of a place above the repositories. A mounted folder has both languages in its name.
func (v *Visit) SayFolder(place dav.Path) string {
	switch {
	case len(place) == 1 && place[0] == tree.SharedFolder:
		return v.Say("folder-shared")
	case len(place) == 1 && place[0] == tree.IncomingFolder:
		return v.Say("folder-incoming")
	case len(place) == 2 && tree.InClass(place):
		class, year := tree.SplitClass(place[1])
		return v.Say("class-in-year", cmp.Or(class, v.Say("home-applicants")), year)
	default:
		return place.Name()
	}
}

// subject translates a usual subject that a roster names in English.
func (l *language) subject(name string) string {
	if word, usual := l.messages["subject-"+strings.ToLower(name)]; usual && l != english {
		return word
	}
	return name
}

// SaySubject words a subject.
func (v *Visit) SaySubject(name string) string { return v.language.subject(name) }

// SayTeacherAs words a teacher's relation for a child.
func (v *Visit) SayTeacherAs(kind graph.Kind, subject string) string {
	return v.Say("pupil-as-"+string(kind), v.SaySubject(subject))
}
