package roster

import (
	"errors"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

// guardFormerIDs refuses a new row with an id that a rename or a merge has freed: the file is most likely
// from before that, and would make a second entry. With Reassign, somebody of another name can have it.
func (in Installation) guardFormerIDs(p *draft) (refusals error) {
	if len(in.Known.Corrections) == 0 {
		return nil
	}
	was := directoryOf(in.Known)
	guard := func(of graph.Entity, id, name string) {
		now, isFormer := in.formerID(id, of)
		if !isFormer || was.nameOf(entry{of, id}) != "" {
			return
		}
		since, _ := in.lastTaking(id, of)
		holder := entry{since[0].Of, now}
		switch {
		case of.IsPerson() && spelling(name) == spelling(was.nameOf(holder)):
			refusals = errors.Join(refusals, say.Error("%s is a former id of %s; write %s in the file instead",
				"ID %s は、%sの訂正前のIDです。ファイルのIDを %s に直してください", id, was.entry(holder), now))
		case in.Reassign:
			p.note(say.Both("%s was the id of %s. It now goes to %s, who gets nothing of theirs.", "ID %s は%sの訂正前のIDですが、「%s」に付け直します。記録やアカウントは引き継がれません。", id, was.entry(holder), name))
		default:
			refusals = errors.Join(refusals, say.Error("%s is a former id of %s; write %s in the file instead or, if %s is not the same one, pass --reassign",
				"ID %s は、%sの訂正前のIDです。ファイルのIDを %s に直してください。「%s」が別の人・学級・学校なら、「IDの付け替えを認める」（--reassign）を指定してください", id, was.entry(holder), now, name))
		}
	}
	for _, school := range p.Changes.Schools {
		guard(graph.ASchool, school.ID, school.Name)
	}
	for _, class := range p.Changes.Classes {
		guard(graph.AClass, class.ID, class.Name)
	}
	for _, teacher := range p.Changes.Teachers {
		guard(graph.ATeacher, teacher.ID, teacher.Name)
	}
	for _, student := range p.Changes.Students {
		guard(graph.AStudent, student.ID, student.Name)
	}
	return refusals
}
