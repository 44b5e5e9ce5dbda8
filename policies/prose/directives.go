package prose

import (
	"slices"

	"kaban/internal/say"
	"kaban/policies/internal/schema"
	"kaban/policies/internal/xmltree"
)

// directives words the obligations and advice that go with an effect of a rule or group.
func (w *wording) directives(n *xmltree.Node, r *reader, effect string) (notes []say.Text) {
	for obligation := range n.Child("ObligationExpressions").Elements() {
		switch id := schema.Attr(obligation, "ObligationId"); {
		case schema.Attr(obligation, "FulfillOn") != effect:
		case effect == "Deny":
			notes = append(notes, say.Both("A refusal carries the obligation “%s”, which Kaban ignores.", "禁止には義務「%s」が付きますが、Kabanはこれを使いません。", id))
		case id == "urn:kaban:obligation:mask":
			notes = append(notes, w.mask(obligation, r))
		default:
			notes = append(notes, say.Both("Kaban cannot carry out the obligation “%s”, so what is allowed here is refused.",
				"Kabanは義務「%s」を実行できないため、ここで許可されるものも拒否されます。", id))
		}
	}
	for advice := range n.Child("AdviceExpressions").Elements() {
		if schema.Attr(advice, "AppliesTo") == effect {
			notes = append(notes, say.Both("It carries the advice “%s”, which Kaban ignores.", "助言「%s」が付きますが、Kabanはこれを使いません。", schema.Attr(advice, "AdviceId")))
		}
	}
	return notes
}

func (w *wording) mask(obligation *xmltree.Node, r *reader) say.Text {
	tags := map[string][]say.Text{}
	for assignment := range obligation.Elements() {
		tag := r.read(assignment.Child(""))
		if tag.form != attribute && tag.form != constant {
			tag = &term{form: quoted, text: spell(assignment.Child(""))}
		}
		id := schema.Attr(assignment, "AttributeId")
		tags[id] = append(tags[id], w.operand(tag))
	}
	switch hidden, shown := tags["urn:kaban:attribute:hideTag"], tags["urn:kaban:attribute:showTag"]; {
	case len(tags) == 0:
		return text("They get it masked: every marked part is hidden.", "一部非表示での閲覧です。書いた人が指定した部分は、すべて隠されます。")
	case len(tags) == 1 && hidden != nil:
		return say.Both("They get it masked: the parts tagged %s are hidden, and so are marked parts with no tag.",
			"一部非表示での閲覧です。書いた人が指定した部分のうち、タグが%sのものと、タグのないものが隠されます。", join(hidden, " or ", "または"))
	case len(tags) == 1 && shown != nil:
		return say.Both("They get it masked: every marked part is hidden, but for those tagged %s.",
			"一部非表示での閲覧です。書いた人が指定した部分は、タグが%sのものを除いて隠されます。", join(shown, " or ", "または"))
	default:
		return text("Kaban cannot carry out this mask, so what is allowed here is refused.", "Kabanはこの非表示の指定を実行できないため、ここで許可されるものも拒否されます。")
	}
}

// musts words the attributes that must be present.
func (w *wording) musts(r *reader) (notes []say.Text) {
	for _, required := range r.required {
		if note := say.Both("Where %s is not known, this cannot be decided.", "%sがない場合は、判定できません。", w.operand(required)); !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	return notes
}
