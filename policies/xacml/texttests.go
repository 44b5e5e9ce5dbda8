package xacml

import (
	"slices"
	"strings"

	"kaban/policies/internal/function"
	"kaban/policies/internal/value"
)

// TextTest is a test of a string attribute against a constant. With no flag set, it is for equality.
type TextTest struct {
	Constant string
	// OpenStart and OpenEnd say that more may come before the constant, or after it.
	OpenStart, OpenEnd bool
	Regexp             bool
}

// TextTests returns what the policies test an attribute against, also through variables and
// functions of one argument, such as one-and-only.
func (e *Engine) TextTests(category, id string) (tests []TextTest) {
	for key, used := range e.uses {
		if key.category == category && key.id == id {
			tests = append(tests, used.tests...)
		}
	}
	slices.SortStableFunc(tests, func(a, b TextTest) int { return strings.Compare(a.Constant, b.Constant) })
	return slices.Compact(tests)
}

func (c *compiler) noteTextTests(applied *function.Function, arguments []expression) {
	if len(arguments) != 2 {
		return
	}
	var test TextTest
	switch _, name, _ := strings.Cut(applied.ID, ":function:string-"); name {
	case "equal", "equal-ignore-case", "is-in", "at-least-one-member-of", "subset", "set-equals", "intersection":
	case "starts-with":
		test.OpenEnd = true
	case "ends-with":
		test.OpenStart = true
	case "contains":
		test.OpenStart, test.OpenEnd = true, true
	case "regexp-match":
		test.Regexp = true
	default:
		return
	}
	for i, argument := range arguments {
		if attribute := attributeIn(argument); attribute != nil {
			for _, test.Constant = range constantsIn(arguments[1-i]) {
				used := c.usesOf(attribute.attributeKey)
				used.tests = append(used.tests, test)
			}
		}
	}
}

func attributeIn(e expression) *designator {
	switch e := e.(type) {
	case *designator:
		return e
	case *variable:
		return attributeIn(e.definition)
	case *call:
		if len(e.arguments) == 1 {
			return attributeIn(e.arguments[0])
		}
	}
	return nil
}

// constantsIn returns a string, or those in a bag.
func constantsIn(e expression) (constants []string) {
	switch e := e.(type) {
	case *literal:
		if e.value[0].Kind() == value.String {
			return []string{e.value[0].Text()}
		}
	case *variable:
		return constantsIn(e.definition)
	case *call:
		for _, argument := range e.arguments {
			if _, constant := argument.(*literal); constant && e.function.ID == function.V1+"string-bag" {
				constants = append(constants, constantsIn(argument)...)
			}
		}
	}
	return constants
}
