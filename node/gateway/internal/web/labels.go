package web

import (
	"slices"
	"strings"

	"kaban/enforce/graph"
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

// SayPath words a path from the top of a repository. Only the layout's own folders are translated.
func (v *Visit) SayPath(path []string) string {
	words := slices.Clone(path)
	for i := range path[:min(len(path), 2)] {
		switch folder := strings.Join(path[:i+1], "/"); {
		case slices.Contains([]string{"Personal", "Personal/health", "Record", "ePortfolio"}, folder):
			words[i] = v.Say(folder)
		case path[0] == "Record":
			words[i] = v.Say("home-year", path[i])
		}
	}
	return strings.Join(words, " › ")
}

// SayTeacherAs words a teacher's relation for a child. A subject that a roster names in English is translated if it is a usual one.
func (v *Visit) SayTeacherAs(kind graph.Kind, subject string) string {
	if word, usual := v.language.messages["pupil-subject-"+strings.ToLower(subject)]; usual {
		subject = word
	}
	return v.Say("pupil-as-"+string(kind), subject)
}
