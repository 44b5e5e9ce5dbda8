package outline

import (
	"strconv"
	"strings"

	"kaban/policies/internal/function"
	"kaban/policies/internal/textfile"
	"kaban/policies/internal/value"
)

// Expression is a function with its arguments, a constant or an attribute. A selector is none of these.
// All the uses of a variable are one Expression.
type Expression struct {
	Place
	// Inner is what a function such as any-of applies. It is not among the Arguments.
	Function, Inner *function.Function
	Arguments       []*Expression

	Value     *value.Value
	Attribute *Attribute
}

// Attribute is a designator.
type Attribute struct {
	Category, ID, Issuer string
	Kind                 value.Kind
	Required             bool
}

// Name is the end of the id, as ALFA spells it.
func (a *Attribute) Name() string {
	words := strings.Split(a.ID[strings.LastIndexAny(a.ID, ":/#")+1:], "-")
	for i, word := range words {
		if i > 0 && word != "" && strings.HasPrefix(a.ID, "urn:oasis:") {
			words[i] = strings.ToUpper(word[:1]) + word[1:]
		} else if i > 0 {
			words[i] = "-" + word
		}
	}
	return strings.Join(words, "")
}

// Is reports whether the expression applies a function whose id ends so.
func (e *Expression) Is(suffix string) bool {
	return e.Function != nil && strings.HasSuffix(e.Function.ID, suffix)
}

// Comparison returns the test, if the expression holds just when that does
// of some value of its first argument and some value of its second.
func (e *Expression) Comparison() *function.Function {
	if e.Function == nil || len(e.Arguments) != 2 {
		return nil
	}
	for _, suffix := range []string{"-is-in", "-at-least-one-member-of"} {
		if family, cut := strings.CutSuffix(e.Function.ID, suffix); cut {
			return function.Lookup(family + "-equal")
		}
	}
	test := e.Function
	if test.Form == function.AnyOf || test.Form == function.AnyOfAny {
		test = e.Inner
	}
	if test.Test == nil {
		return nil
	}
	return test
}

// Conjuncts returns the parts that must all hold for e to. A nil expression has none.
func (e *Expression) Conjuncts() []*Expression {
	if e == nil {
		return nil
	} else if e.Function != nil && e.Function.Form == function.And {
		return e.Arguments
	}
	return []*Expression{e}
}

// Walk visits e and all within it that seen lacks, and adds them to it. It goes no deeper where visit returns false.
func (e *Expression) Walk(seen map[*Expression]bool, visit func(*Expression) bool) {
	if e == nil || seen[e] {
		return
	}
	if seen[e] = true; visit(e) {
		for _, argument := range e.Arguments {
			argument.Walk(seen, visit)
		}
	}
}

// String is for people, and close to ALFA. It leaves out the end of a long expression.
func (e *Expression) String() string {
	room := 24
	return e.describe(&room)
}

func (e *Expression) describe(room *int) string {
	switch *room--; {
	case e.Value != nil && e.Value.Kind() == value.String:
		return strconv.Quote(textfile.Excerpt(e.Value.Text()))
	case e.Value != nil:
		return textfile.Excerpt(e.Value.Lexical())
	case e.Attribute != nil:
		return e.Attribute.Name()
	case e.Function == nil:
		return "…"
	}
	var parts []string
	for _, argument := range e.Arguments {
		if *room <= 0 {
			parts = append(parts, "…")
			break
		}
		parts = append(parts, argument.describe(room))
	}
	f := e.Function
	if test := e.Comparison(); test != nil && e.Inner != nil {
		if f = test; f.Operator == function.Equality && e.Arguments[0].Value != nil && len(parts) == 2 {
			parts[0], parts[1] = parts[1], parts[0] // a Match holds its constant first; people write it last
		}
	}
	switch {
	case f.Operator == "" || len(parts) < 2:
		return f.Name + "(" + strings.Join(parts, ", ") + ")"
	case f.Test == nil:
		return "(" + strings.Join(parts, " "+f.Operator+" ") + ")"
	default:
		return strings.Join(parts, " "+f.Operator+" ")
	}
}
