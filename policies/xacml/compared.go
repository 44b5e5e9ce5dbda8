package xacml

import (
	"slices"

	"kaban/policies/internal/function"
	"kaban/policies/internal/value"
)

// uses is what the policies do with one attribute.
type uses struct {
	count int
	// constants has a string for each use that is a test for equality with one.
	constants []string
	tests     []TextTest
}

// ComparedWith returns, in order, the strings that the policies test an attribute for.
// only is false if they also use it in any other way.
func (e *Engine) ComparedWith(category, id string) (constants []string, only bool) {
	only = true
	for key, used := range e.uses {
		if key.category == category && key.id == id {
			constants, only = append(constants, used.constants...), only && used.count == len(used.constants)
		}
	}
	slices.Sort(constants)
	return slices.Compact(constants), only
}

// Constants returns, in order, the lexical forms of the policies' values of one data type.
func (e *Engine) Constants(dataType string) (texts []string) {
	for _, constant := range e.constants {
		if constant.DataType() == dataType {
			texts = append(texts, constant.String())
		}
	}
	slices.Sort(texts)
	return slices.Compact(texts)
}

func (c *compiler) usesOf(key attributeKey) *uses {
	if c.uses[key] == nil {
		c.uses[key] = &uses{}
	}
	return c.uses[key]
}

func (c *compiler) noteComparison(applied *function.Function, arguments []expression) {
	if len(arguments) != 2 || (applied.Operator != function.Equality && applied != function.Lookup(function.V1+"string-is-in")) {
		return
	}
	for i, argument := range arguments {
		attribute, isAttribute := argument.(*designator)
		if constant, ok := arguments[1-i].(*literal); ok && isAttribute && attribute.kind == value.String {
			used := c.usesOf(attribute.attributeKey)
			used.constants = append(used.constants, constant.value[0].Text())
		}
	}
}
