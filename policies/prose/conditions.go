package prose

import (
	"slices"
	"strconv"
	"strings"

	"kaban/internal/say"
	"kaban/policies/internal/value"
	"kaban/policies/nets"
)

// wording words the terms of one rule or group. A condition is a clause: in Japanese, one that 場合 can follow.
type wording struct {
	nets *nets.Set
	// net gives labels, if the terms are about one workflow.
	net    *nets.Net
	quotes bool
}

func newWording(set *nets.Set, all terms) *wording {
	w := &wording{nets: set}
	if names := all.takeChoice("workflow"); len(names) == 1 {
		w.net = set.Find(names[0])
	}
	return w
}

// join puts each language's word between texts. In English, all but the last are parted by commas.
func join(texts []say.Text, english, japanese string) say.Text {
	all, last := say.Each(texts, say.English), len(texts)-1
	if last > 0 {
		all = []string{strings.Join(all[:last], ", "), all[last]}
	}
	return text(strings.Join(all, english), strings.Join(say.Each(texts, say.Japanese), japanese))
}

func inQuotes(t say.Text) say.Text { return say.Both("“%s”", "「%s」", t) }

// conditions words terms that must all hold, in their order.
func (w *wording) conditions(all terms) (worded []say.Text) {
	for len(all) > 0 {
		words, found := takeIdiom(&all)
		if !found {
			words, found = takeYears(&all)
		}
		if !found {
			words, all = w.condition(all[0]), all[1:]
		}
		worded = append(worded, words)
	}
	return worded
}

// takeIdiom takes one that includes the first term.
func takeIdiom(all *terms) (say.Text, bool) {
	first := (*all)[0].key()
	for _, idiom := range idioms {
		if slices.Contains(idiom.keys, first) && all.takeKeys(idiom.keys...) {
			return idiom.words, true
		}
	}
	return say.Text{}, false
}

// takeYears takes a first term that says how far back a record's year may lie, with one that says how late it may be.
func takeYears(all *terms) (say.Text, bool) {
	first := (*all)[0]
	if (first.form != less && first.form != atMost) || first.args[0].form != minus || first.args[1].key() != "resourceYear" {
		return say.Text{}, false
	}
	base := first.args[0].args[0].key()
	years, err := strconv.Atoi(first.args[0].args[1].key())
	if first.form == less {
		years--
	}
	switch year := vocabulary[base].noun; {
	case err != nil || years < 2 || (base != "currentYear" && base != "workflowStartYear"):
	case all.takeKeys(first.key(), "resourceYear <= "+base):
		return say.Both("the record is of %s or of the %d years before it", "%sか、その前の%d年度分の記録である", year, years), true
	case all.takeKeys(first.key(), "resourceYear < "+base):
		return say.Both("the record is of the %[2]d years before %[1]s", "%[1]sより前の%[2]d年度分の記録である", year, years), true
	}
	return say.Text{}, false
}

func (w *wording) condition(t *term) say.Text {
	if name, values := t.choice(); name != "" && !slices.Contains([]string{"workflowMarking", "workflowMatches"}, name) {
		return say.Both("%s is %s", "%sが%sである", wordFor(name).noun, w.values(name, values))
	}
	switch t.form {
	case and:
		return w.allOf(t.args)
	case or:
		each := w.inner(t.args, false)
		return text("either "+strings.Join(say.Each(each, say.English), ", or "), strings.Join(say.Each(each, say.Japanese), "か、"))
	case not:
		if name, values := t.args[0].choice(); name != "" {
			return say.Both("%s is not %s", "%sが%sでない", wordFor(name).noun, w.values(name, values))
		}
		return say.Both("it is not so that (%s)", "「%s」に当てはまらない", w.conditions(t.args)[0])
	case attribute:
		return say.Both("%s is true", "%sが「はい」である", w.operand(t))
	case constant, quoted:
		return say.Both("the expression %s holds", "式 %s が成り立つ", w.operand(t))
	}
	return w.comparison(t)
}

func (w *wording) allOf(all []*term) say.Text {
	clauses := w.inner(all, true)
	for i := range len(clauses) - 1 {
		if stem, is := strings.CutSuffix(clauses[i].Japanese, "である"); is {
			clauses[i].Japanese = stem + "で"
		}
	}
	return join(clauses, " and ", "、かつ")
}

// inner words the terms of a junction, with brackets around those that are junctions themselves.
func (w *wording) inner(all []*term, allHold bool) (worded []say.Text) {
	var plain terms
	for _, t := range all {
		if name, _ := t.choice(); t.form == and || (t.form == or && name == "") {
			worded = append(worded, say.Both("(%s)", "（%s）", w.condition(t)))
		} else if allHold {
			plain = append(plain, t)
		} else {
			worded = append(worded, w.conditions(terms{t})...)
		}
	}
	return append(w.conditions(plain), worded...)
}

func (w *wording) comparison(t *term) say.Text {
	if name, place := t.test(equal); name == "workflowMarking" {
		return w.marking(place)
	} else if name == "workflowMatches" {
		return w.pattern(place)
	}
	if name, days := t.test(less); name == "workflowDays" {
		return say.Both("the workflow began less than %s days ago", "手続きを始めてから%s日たっていない", days)
	}
	left, right, verb := t.args[0], t.args[1], string(t.form)
	if left.form == constant && (t.form == less || t.form == atMost) {
		left, right, verb = right, left, ">"+verb[1:]
	}
	phrase, found := timeVerbs[verb]
	if !found || left.kind == value.String || left.kind == value.Double || left.text == "workflowDays" || left.form == constant {
		phrase = verbs[verb]
	}
	return say.Both(phrase.English, phrase.Japanese, w.operand(left), w.operand(right))
}

var (
	verbs = map[string]say.Text{
		"==": text("%s is %s", "%sが%sと同じである"),
		"<":  text("%s is less than %s", "%sが%sより小さい"), "<=": text("%s is at most %s", "%sが%s以下である"),
		">": text("%s is more than %s", "%sが%sより大きい"), ">=": text("%s is at least %s", "%sが%s以上である"),
		"begins": text("%s begins with %s", "%sが%sで始まる"), "ends": text("%s ends with %s", "%sが%sで終わる"), "contains": text("%s contains %s", "%sが%sを含む"),
	}
	timeVerbs = map[string]say.Text{
		"<": text("%s is before %s", "%sが%sより前である"), "<=": text("%s is no later than %s", "%sが%s以前である"),
		">": text("%s is after %s", "%sが%sより後である"), ">=": text("%s is no earlier than %s", "%sが%s以降である"),
	}
)

func (w *wording) operand(t *term) say.Text {
	switch {
	case t.form == attribute:
		return wordFor(t.text).noun
	case t.form == plus:
		return say.Both("(%s plus %s)", "（%s＋%s）", w.operand(t.args[0]), w.operand(t.args[1]))
	case t.form == minus:
		return say.Both("(%s minus %s)", "（%s−%s）", w.operand(t.args[0]), w.operand(t.args[1]))
	case t.form == constant && t.kind == value.String:
		return inQuotes(say.Same(t.text))
	}
	w.quotes = w.quotes || t.form == quoted
	return say.Same(t.text)
}

// values words those among which an attribute has one.
func (w *wording) values(name string, values []string) say.Text {
	return join(w.eachValue(name, values), " or ", "または")
}

func (w *wording) eachValue(name string, values []string) []say.Text {
	worded := make([]say.Text, len(values))
	for i, v := range values {
		known, found := valueNames[name][v]
		switch {
		case found:
			worded[i] = known
		case name == "workflow":
			worded[i] = w.workflow(v)
		case name == "workflowTransition":
			worded[i] = stepIn(w.net, v)
		case wordFor(name).kind == value.String:
			worded[i] = inQuotes(say.Same(v))
		default:
			worded[i] = say.Same(v)
		}
	}
	return worded
}
