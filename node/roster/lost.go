package roster

import (
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
)

// noteLostCharacters tells of each new name with what a program leaves for a character that it cannot save.
func noteLostCharacters(read, known graph.Roster, report *table.Report) {
	stored := map[[2]string]bool{}
	eachDamagedName(known, func(id, name string) { stored[[2]string{id, name}] = true })
	eachDamagedName(read, func(id, name string) {
		if !stored[[2]string{id, name}] {
			report.Note(say.Both("a character of the name %q (%s) was lost when the file was saved; correct it, save as .xlsx or CSV UTF-8, and import it again",
				"名前「%s」（%s）は、ファイルを保存したときに文字が失われたようです。直してから .xlsx か「CSV UTF-8」で保存し、もう一度取り込んでください", name, id))
		}
	})
}

func eachDamagedName(roster graph.Roster, visit func(id, name string)) {
	each := func(id string, names ...string) {
		for _, name := range names {
			if strings.ContainsAny(name, "?？\uFFFD〓") {
				visit(id, name)
			}
		}
	}
	for _, s := range roster.Schools {
		each(s.ID, s.Name)
	}
	for _, c := range roster.Classes {
		each(c.ID, c.Name)
	}
	for _, t := range roster.Teachers {
		each(t.ID, t.Name)
	}
	for _, s := range roster.Students {
		each(s.ID, s.Name, s.Kana)
	}
}
