package review

import (
	"fmt"
	"strings"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/internal/say"
)

// The ways to read a file.
const (
	full   = "full"
	masked = "masked"
	denied = "denied"
)

// Access is what the policy lets one user do with one file.
type Access struct {
	// Read is "full", "masked" or "denied". Less than the whole of a document is "masked".
	Read string `json:"read"`
	// Mask differs between two masked readers if they are shown different regions.
	Mask   string `json:"mask,omitempty"`
	Write  bool   `json:"write"`
	Delete bool   `json:"delete"`
	Share  bool   `json:"share"`
	Parts  Parts  `json:"parts,omitzero"`
}

// Parts is how rules on elements or fields narrow an Access. The zero value narrows nothing.
type Parts struct {
	// Withheld says that the stored document cannot be taken apart, so the user gets none of it.
	Withheld bool         `json:"withheld,omitempty"`
	Read     davfs.Extent `json:"read,omitzero"`
	Write    davfs.Extent `json:"write,omitzero"`
	// Remove is about taking parts out in a save.
	Remove davfs.Extent `json:"remove,omitzero"`
}

// Describe words the limits, in English or for "ja" in Japanese. It is empty if there are none.
func (p Parts) Describe(language string) string { return p.text().In(say.Language(language)) }

func (p Parts) text() say.Text {
	if p.Withheld {
		return say.Both("withheld, since it is not well-formed", "形式が正しくないため表示されません")
	}
	var clauses []say.Text
	for i, extent := range []davfs.Extent{p.Read, p.Write, p.Remove} {
		verb := []say.Text{say.Both("reads", "閲覧"), say.Both("changes", "編集"), say.Both("removes", "削除")}[i]
		if extent != (davfs.Extent{}) && (i < 2 || extent != p.Write) {
			clauses = append(clauses, say.Both("%s %s", "%sできる部分：%s", verb, extentText(extent)))
		}
	}
	return joined(clauses, "; ", "／")
}

func extentText(e davfs.Extent) say.Text {
	text := say.Both("every part", "すべて")
	if e.None {
		return say.Both("no part", "なし")
	} else if e.Only != "" {
		text = say.Both("only %s", "%s のみ", e.Only)
	}
	if e.Except != "" {
		text = say.Both("%s but not %s", "%s（%s を除く）", text, e.Except)
	}
	if e.Masked != "" {
		text = say.Both("%s, with a mask of its own on %s", "%s（%s は一部非表示の範囲が異なります）", text, e.Masked)
	}
	return text
}

func joined(texts []say.Text, english, japanese string) say.Text {
	return say.Text{English: strings.Join(say.Each(texts, say.English), english), Japanese: strings.Join(say.Each(texts, say.Japanese), japanese)}
}

var nothing = Access{Read: denied}

func (a Access) String() string {
	text := a.Read
	if a.Write {
		text += "+write"
	}
	if a.Delete {
		text += "+delete"
	}
	if a.Share {
		text += "+share"
	}
	if a.Parts != (Parts{}) {
		text += " (" + a.Parts.text().English + ")"
	}
	return text
}

func readOf(decision enforce.Decision) string {
	switch {
	case !decision.Permit:
		return denied
	case decision.Masked:
		return masked
	default:
		return full
	}
}

// accessOf leaves the rules on parts aside.
func accessOf(judge *enforce.Judge, file enforce.Resource) Access {
	read := judge.Decide(enforce.Read, file)
	access := Access{Read: readOf(read), Write: judge.Decide(enforce.Write, file).Permit, Delete: judge.Decide(enforce.Delete, file).Permit}
	if read.Masked {
		access.Mask = read.Mask.Key()
	}
	access.Share = access.Read == full && judge.Decide(enforce.Share, file).Permit // nobody offers what is hidden from them
	return access
}

// document is what is supposed of a file's content: the root element of XML, or a role that JSON gives the user.
type document struct{ root, role string }

// foreseenAccess is accessOf under the rules on parts, as far as they can be applied without the content.
func foreseenAccess(judge *enforce.Judge, file enforce.Resource, d document) Access {
	access := accessOf(judge, file)
	if access == nothing || !judge.Parts().Any() {
		return access
	}
	if portion, isDocument := davfs.ForeseePortion(judge, file, d.root, d.role); isDocument {
		return access.within(portion)
	}
	return access
}

func (a Access) within(portion davfs.Portion) Access {
	if a.Read != denied && !portion.Whole {
		a.Read, a.Share, a.Parts = masked, false, Parts{Withheld: portion.Withheld, Read: portion.Read}
	}
	if a.Write, a.Delete = a.Write && portion.MayWrite, a.Delete && portion.MayDelete; a.Write {
		a.Parts.Write, a.Parts.Remove = portion.Write, portion.Remove
	}
	return a
}

func describePath(path *graph.Path) string {
	if path == nil {
		return "with no relation"
	}
	teacher, place, student := string(path.Kind), path.Class.ID, graph.Belong
	switch path.Kind {
	case graph.Teach:
		teacher += " " + path.Subject
	case graph.Manage:
		place, student = path.School.ID, graph.Choice
	case graph.Staff:
		place = path.School.ID + " <-in- " + path.Class.ID
	}
	shared, _ := path.Shared()
	return fmt.Sprintf("%s -%s-> %s <-%s- %s, shared %v to %v", path.Teacher.ID, teacher, place, student, path.Student.ID, shared.From, shared.To)
}
