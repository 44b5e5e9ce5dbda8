package prose

import (
	"slices"
	"strings"

	"kaban/internal/say"
)

// relation is how to name those who have one: now, now or earlier, and at any time.
type relation struct{ current, begun, ever say.Text }

func always(english, japanese string) relation { return relation{ever: text(english, japanese)} }

// relations are by the key of the term that asks for them.
var relations = map[string]relation{
	`subjectType == "owner"`: always("the student", "生徒本人"),
	`subjectType == "none"`:  always("any user other than the student", "生徒本人以外の利用者"),
	`subjectType == "belong"`: {
		text("the student's current homeroom teacher", "現在の担任"),
		text("a current or former homeroom teacher of the student", "現在または過去の担任"),
		text("a past, present or future homeroom teacher of the student", "担任（過去や今後の担任を含む）"),
	},
	`subjectType == "teach"`: {
		text("a current subject teacher of the student", "現在の教科担当"),
		text("a current or former subject teacher of the student", "現在または過去の教科担当"),
		text("a past, present or future subject teacher of the student", "教科担当（過去や今後の担当を含む）"),
	},
	`subjectType == "manage"`: {
		text("an admissions officer of a school to which the student is now applying", "生徒が現在出願している学校の入試担当"),
		text("an admissions officer of a school to which the student is applying or once applied", "生徒が出願している学校、または出願したことのある学校の入試担当"),
		text("an admissions officer of a school to which the student applies at any time", "生徒の出願先の入試担当（過去や今後の出願を含む）"),
	},
	`subjectType == "staff"`: {
		text("a current member of staff at the student's school", "生徒の在籍校に現在勤務する教職員"),
		text("a member of staff who is or was at the same school as the student", "生徒と同じ学校に在籍している、または在籍していた教職員"),
		text("a member of staff who at any time is at the same school as the student", "生徒と同じ学校の教職員（過去や今後の在籍を含む）"),
	},
	`schoolRelation == "manage"`: {
		current: text("a current admissions officer of the other school", "相手の学校の現在の入試担当"),
		ever:    text("a past, present or future admissions officer of the other school", "相手の学校の入試担当（過去や今後の担当を含む）"),
	},
	`schoolRelation == "staff"`: {
		current: text("a current member of staff at the other school", "相手の学校に現在勤務する教職員"),
		ever:    text("a past, present or future member of staff at the other school", "相手の学校の教職員（過去や今後の勤務を含む）"),
	},
}

// person is one kind of user that a rule is about.
type person struct {
	relation string // a key of relations, or "" for anyone
	traits   []say.Text
}

// trait words a term that narrows a kind of user, as a relative clause.
func (w *wording) trait(t *term) (say.Text, bool) {
	if t.key() == isStarter {
		return text("who began the workflow", "その手続きを始めた"), true
	}
	name, values := t.choice()
	if !isRole(name) && name != "subjectId" {
		return say.Text{}, false
	}
	noun := wordFor(name).noun
	noun.English = strings.Replace(noun.English, "their", "whose", 1)
	return say.Both("%s is %s", "%sが%sの", noun, w.values(name, values)), true
}

// peopleIn returns nil unless a term is a choice among relations, each perhaps with traits.
func (w *wording) peopleIn(t *term) (people []person) {
	for _, alternative := range t.split(or) {
		var p person
		for _, part := range alternative.split(and) {
			if trait, is := w.trait(part); is {
				p.traits = append(p.traits, trait)
			} else if _, known := relations[part.key()]; known && p.relation == "" {
				p.relation = part.key()
			} else {
				return nil
			}
		}
		if p.relation == "" {
			return nil
		}
		people = append(people, p)
	}
	return people
}

// takeWho takes the terms that say who a rule is about.
func (w *wording) takeWho(all *terms) say.Text {
	var people []person
	if !all.take(func(t *term) bool { people = w.peopleIn(t); return people != nil }) {
		people = []person{{}}
	}
	if len(people) == 1 {
		*all = slices.DeleteFunc(slices.Clone(*all), func(t *term) bool {
			trait, is := w.trait(t)
			if is {
				people[0].traits = append(people[0].traits, trait)
			}
			return is
		})
	}
	when, worded := takeWhen(all, people), make([]say.Text, len(people))
	for i, p := range people {
		switch traits := join(p.traits, " and ", "人で、"); {
		case p.relation == "" && p.traits == nil:
			worded[i] = text("any user", "すべての利用者")
		case p.relation == "":
			worded[i] = say.Both("any user %s", "%s人", traits)
		case p.traits == nil:
			worded[i] = when(relations[p.relation])
		default:
			worded[i] = say.Both("%s %s", "%sのうち、%s人", when(relations[p.relation]), traits)
		}
	}
	if len(worded) > 1 {
		return say.Both("%s,", "%s", join(worded, ", or ", "と、"))
	}
	return worded[0]
}

// takeWhen takes the terms on a relation's dates, if all the people have such dates.
func takeWhen(all *terms, people []person) func(relation) say.Text {
	allAre := func(prefix string) bool {
		return !slices.ContainsFunc(people, func(p person) bool {
			return !strings.HasPrefix(p.relation, prefix) || relations[p.relation].current == say.Text{}
		})
	}
	switch {
	case allAre("subjectType") && all.takeKeys(isCurrent...), allAre("schoolRelation") && all.takeKeys(isCurrentAtSchool...):
		return func(r relation) say.Text { return r.current }
	case allAre("subjectType") && all.takeKeys(hasBegun):
		return func(r relation) say.Text { return r.begun }
	default:
		return func(r relation) say.Text { return r.ever }
	}
}
