package prose

import (
	"slices"
	"strings"

	"kaban/policies/internal/value"
)

// form is the shape of a term. Those that join terms are spelt as in a key.
type form string

const (
	attribute form = "attribute"
	constant  form = "constant"
	quoted    form = "quoted" // what has none of the other shapes

	and      form = "&&"
	or       form = "||"
	not      form = "!"
	equal    form = "=="
	less     form = "<"
	atMost   form = "<="
	plus     form = "+"
	minus    form = "-"
	begins   form = "begins"
	ends     form = "ends"
	contains form = "contains"
)

// term is an expression in one spelling, whether it was a match or a condition: > is turned round, an
// attribute comes before the constant that it equals or holds, and junctions are flat.
type term struct {
	form form
	// text is an attribute's name, a constant's value, or what is quoted.
	text string
	kind value.Kind // of an attribute or constant
	args []*term
}

func junction(f form, terms []*term) *term {
	joined := &term{form: f}
	for _, t := range terms {
		joined.args = append(joined.args, t.split(f)...)
	}
	if len(joined.args) == 1 {
		return joined.args[0]
	}
	return joined
}

// split returns the terms of a junction of that form, or else the term itself.
func (t *term) split(f form) []*term {
	if t.form == f {
		return t.args
	}
	return []*term{t}
}

// key spells a term of attributes and constants, as "sharedFrom <= currentDate".
func (t *term) key() string {
	switch {
	case t.form == constant && t.kind == value.String:
		return `"` + t.text + `"`
	case t.form == attribute || t.form == constant:
		return t.text
	case len(t.args) != 2 || t.form == and || t.form == or:
		return "?"
	}
	return t.args[0].key() + " " + string(t.form) + " " + t.args[1].key()
}

// test returns the two sides of a term of that form between an attribute and a constant.
func (t *term) test(f form) (name, text string) {
	if t.form != f || t.args[0].form != attribute || t.args[1].form != constant {
		return "", ""
	}
	return t.args[0].text, t.args[1].text
}

// choice returns the values of a term which says that one attribute has any of them.
func (t *term) choice() (name string, values []string) {
	for _, alternative := range t.split(or) {
		each, text := alternative.test(equal)
		if each == "" || (name != "" && each != name) {
			return "", nil
		}
		name, values = each, append(values, text)
	}
	return name, values
}

// terms are conditions that must all hold. Wording takes out those that it has put into words.
type terms []*term

// take removes the first term that fits, and reports whether there was one.
func (all *terms) take(fits func(*term) bool) bool {
	i := slices.IndexFunc(*all, fits)
	if i >= 0 {
		*all = slices.Concat((*all)[:i], (*all)[i+1:])
	}
	return i >= 0
}

// takeKeys removes terms with these keys, if there are all of them.
func (all *terms) takeKeys(keys ...string) bool {
	rest := *all
	for _, key := range keys {
		if !rest.take(func(t *term) bool { return t.key() == key }) {
			return false
		}
	}
	*all = rest
	return true
}

// takeChoice removes a choice among an attribute's values, and returns them.
func (all *terms) takeChoice(name string) (values []string) {
	all.take(func(t *term) bool {
		found, choices := t.choice()
		if found == name {
			values = choices
		}
		return found == name
	})
	return values
}

func isRole(name string) bool { return strings.HasPrefix(name, rolePrefix) }
