package prose

import (
	"slices"
	"strings"

	"kaban/internal/say"
)

// sentence words a rule: who may do what, and if there are several further conditions, a list of them.
func (w *wording) sentence(all terms, denies bool) (sentence say.Text, points []say.Text) {
	workflows := all.takeChoice("workflow")
	who := w.takeWho(&all)
	what, ofSome := w.takeDeeds(&all, denies)
	if sentence = say.Both("%s may %s", "%sは、%sができます。", who, what); denies {
		sentence = say.Both("%s may not %s", "%sは、%sができません。", who, what)
		sentence.English = strings.Replace(sentence.English, "any user may not ", "nobody may ", 1)
	}
	switch points = append(w.conditions(all), ofSome...); {
	case points == nil:
		sentence.English += "."
	case len(points) == 1 && ofSome == nil:
		sentence, points = say.Both("%[1]s, if %[2]s.", "%[2]s場合、%[1]s", sentence, points[0]), nil
	default:
		sentence = say.Both("%s, if all of these hold:", "次のすべてに当てはまる場合、%s", sentence)
	}
	if workflows != nil {
		sentence = say.Both("in the workflow %s, %s", "手続き%sで、%s", w.values("workflow", workflows), sentence)
	}
	sentence.English = strings.ToUpper(sentence.English[:1]) + sentence.English[1:]
	return sentence, points
}

// deed is an action, with the conditions that are its alone.
type deed struct {
	action string
	steps  []string // of fire; nil for any
	only   terms
}

var knownActions = []string{"read", "write", "delete", "share", "audit", "watch", "fire"}

// deedsIn returns nil unless a term is a choice among actions.
func deedsIn(t *term) (deeds []deed) {
	for _, alternative := range t.split(or) {
		only := terms(alternative.split(and))
		actions := only.takeChoice("actionId")
		if len(actions) != 1 || !slices.Contains(knownActions, actions[0]) {
			return nil
		}
		d := deed{action: actions[0]}
		if d.action == "fire" {
			d.steps = only.takeChoice("workflowTransition")
		}
		d.only = only
		isSteps := func(d deed) bool { return d.steps != nil && len(d.only) == 0 }
		if i := slices.IndexFunc(deeds, isSteps); i >= 0 && isSteps(d) {
			deeds[i].steps = append(deeds[i].steps, d.steps...)
		} else {
			deeds = append(deeds, d)
		}
	}
	return deeds
}

// takeDeeds takes the terms that say what is done, and to what. The Japanese is a noun.
// ofSome are the conditions that are on one of several actions.
func (w *wording) takeDeeds(all *terms, denies bool) (what say.Text, ofSome []say.Text) {
	either, between := " and ", "と、"
	if denies {
		either, between = " or ", "や、"
	}
	if parts := all.takeChoice("element"); parts != nil {
		return w.takeDeedsOnParts(all, parts, either), nil
	}
	var deeds []deed
	if !all.take(func(t *term) bool { deeds = deedsIn(t); return deeds != nil }) {
		if object, named := takeObject(all, either); named {
			return say.Both("do anything with %s", "%sに対するあらゆる操作", object), nil
		}
		return text("do anything", "あらゆる操作"), nil
	}
	if len(deeds) == 1 {
		if *all, deeds[0].only = slices.Concat(deeds[0].only, *all), nil; deeds[0].action == "fire" && deeds[0].steps == nil {
			deeds[0].steps = all.takeChoice("workflowTransition")
		}
	}
	// A workflow is in no folder, and the list of readers is asked for as the ePortfolio.
	object, inPortfolio := wholeRecord, slices.ContainsFunc(*all, func(t *term) bool { return t.key() == `resourceType == "ePortfolio"` })
	if !slices.ContainsFunc(deeds, func(d deed) bool {
		return d.action == "watch" || d.action == "fire" || (d.action == "audit" && (!inPortfolio || len(*all) > 1))
	}) {
		object, _ = takeObject(all, either)
	}
	var verbs, worded []say.Text
	for i, d := range deeds {
		words, conditions := w.deed(d, object), w.allOf(d.only)
		twice := slices.ContainsFunc(slices.Concat(deeds[:i], deeds[i+1:]), func(other deed) bool { return other.action == d.action })
		if len(d.only) > 0 && twice { // either will do, so neither is a condition that must hold
			worded = append(worded, say.Both("%s (if %s)", "%s（%s場合）", words, conditions))
			continue
		} else if len(d.only) > 0 {
			ofSome = append(ofSome, say.Both("to %s: %s", "%sについては、%s", words, conditions))
		}
		if verb, onFile := fileActions[d.action]; onFile {
			verbs = append(verbs, verb)
		} else {
			worded = append(worded, words)
		}
	}
	if verbs != nil {
		worded = slices.Insert(worded, 0, say.Both("%[1]s %[2]s", "%[2]sの%[1]s", join(verbs, either, "・"), object))
	}
	return join(worded, ","+either, between), ofSome
}

func (w *wording) deed(d deed, object say.Text) say.Text {
	switch {
	case d.action == "share":
		return say.Both("share files of %s with a teacher", "%sのファイルを先生に共有すること", object)
	case d.action == "audit":
		return text("see who has opened the records", "記録を誰が開いたかの確認")
	case d.action == "watch":
		return text("see the workflow's progress", "進み具合の確認")
	case d.action == "fire" && d.steps == nil:
		return text("take any step of the workflow", "手続きのすべての操作")
	case d.action == "fire":
		return say.Both("take the step %s", "%sの操作", join(w.eachValue("workflowTransition", d.steps), " or ", ""))
	default:
		return say.Both("%[1]s %[2]s", "%[2]sの%[1]s", fileActions[d.action], object)
	}
}

func (w *wording) takeDeedsOnParts(all *terms, parts []string, either string) say.Text {
	actions := all.takeChoice("elementAction")
	if actions == nil {
		actions = []string{"read", "write", "delete"}
	}
	return say.Both("%[1]s the part %[2]s of an XML document that another rule opens to them", "ほかの規則で開けるXML文書の、%[2]sの部分の%[1]s",
		join(w.eachValue("elementAction", actions), either, "・"), w.values("element", parts))
}

var wholeRecord = text("the student's files", "生徒の記録")

// takeObject takes the terms that say which files a rule is about, and reports whether there were any.
func takeObject(all *terms, either string) (say.Text, bool) {
	var folder string
	if all.take(func(t *term) bool {
		name, start := t.test(begins)
		folder = start
		return name == "resourceId" && strings.HasSuffix(start, "/")
	}) {
		top, _, _ := strings.Cut(folder, "/")
		all.takeKeys(`resourceType == "` + top + `"`)
		if folder == "Personal/health/" {
			return text("the health records (Personal/health/)", "健康記録（Personal/health/）"), true
		}
		return say.Both("the files in %s", "フォルダー「%s」のファイル", folder), true
	}
	var places []say.Text
	if !all.take(func(t *term) bool {
		name, types := t.choice()
		places = nil
		for _, each := range types {
			if place, known := valueNames["resourceType"][each]; known && name == "resourceType" {
				places = append(places, place)
			}
		}
		return places != nil && len(places) == len(types)
	}) {
		return wholeRecord, false
	}
	return say.Both("the %s", "%s", join(places, either, "、")), true
}
