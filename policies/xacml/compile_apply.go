package xacml

import (
	"kaban/policies/internal/function"
	"kaban/policies/internal/schema"
	"kaban/policies/internal/suggest"
	"kaban/policies/internal/xmltree"
)

func (s *scope) function(n *xmltree.Node, attribute string) (*function.Function, error) {
	id := schema.Attr(n, attribute)
	if f := function.Lookup(id); f != nil {
		return f, nil
	}
	return nil, s.invalid(n, "unknown function %s%s", id, suggest.Hint(id, function.IDs()))
}

func (s *scope) apply(n *xmltree.Node) (term, error) {
	f, err := s.function(n, "FunctionId")
	if err != nil {
		return term{}, err
	}
	var arguments []term
	for child := range n.Elements() {
		if child.Name == "Description" {
			continue
		}
		t, err := s.term(child)
		if err != nil {
			return term{}, err
		}
		arguments = append(arguments, t)
	}
	return s.bind(n, f, arguments)
}

// match compiles a Match as the any-of that the standard defines it to be.
func (s *scope) match(n *xmltree.Node) (predicate, error) {
	f, err := s.function(n, "MatchId")
	if err != nil {
		return nil, err
	}
	arguments := []term{{typ: function.Type{Shape: function.Callable, Function: f}}, {}, {}}
	for child := range n.Elements() {
		position := 2
		if child.Name == "AttributeValue" {
			position = 1
		}
		if arguments[position], err = s.term(child); err != nil {
			return nil, err
		}
	}
	if result, err := f.Check([]function.Type{arguments[1].typ, arguments[2].typ.Element()}); err != nil {
		return nil, s.invalid(n, "%v", err)
	} else if result != booleanType {
		return nil, s.invalid(n, "a match must be boolean, but %s gives %s", f.Name, result)
	}
	t, err := s.bind(n, function.Lookup(function.V3+"any-of"), arguments)
	if err != nil {
		return nil, err
	}
	return asPredicate(t.expression), nil
}

// bind type-checks a function's arguments, and picks the expression that evaluates it.
func (s *scope) bind(n *xmltree.Node, f *function.Function, arguments []term) (term, error) {
	types := make([]function.Type, len(arguments))
	a, height := application{function: f}, 0
	for i, argument := range arguments {
		types[i], height = argument.typ, max(height, argument.height)
		if argument.expression != nil {
			a.arguments = append(a.arguments, argument.expression)
		}
	}
	result, err := f.Check(types)
	if err != nil {
		return term{}, s.invalid(n, "%v", err)
	}
	applied := f
	if f.Form >= function.AnyOf {
		applied = types[0].Function
	}
	test, err := prepare(applied, a.arguments)
	if err != nil {
		return term{}, s.invalid(n, "%v", err)
	}
	s.noteComparison(applied, a.arguments)
	s.noteTextTests(applied, a.arguments)
	return term{a.specialise(applied, test), result, height}, nil
}

// prepare compiles the patterns and paths among constant arguments, so that their faults show at load.
func prepare(f *function.Function, arguments []expression) (function.Test, error) {
	for i, argument := range arguments {
		constant, ok := argument.(*literal)
		if !ok {
			continue
		}
		if i == 0 && f.Prepare != nil {
			return f.Prepare(&constant.value[0])
		}
		if path := constant.value[0].Path(); path != nil {
			if err := path.Check(); err != nil {
				return nil, err
			}
		}
	}
	return f.Test, nil
}

// specialise takes the function that is applied to values, and its test if it has one.
func (a application) specialise(applied *function.Function, test function.Test) expression {
	switch form := a.function.Form; {
	case test != nil && (form == function.Plain || form == function.AnyOf || form == function.AnyOfAny):
		return &comparison{applied, test, newOperand(a.arguments[0]), newOperand(a.arguments[1]), applied.Operator == function.Equality}
	case form == function.Plain:
		return &call{a}
	case form == function.And || form == function.Or:
		return &junction{or: form == function.Or, terms: predicates(a.arguments)}
	case form == function.NOf:
		return &quorum{a, predicates(a.arguments[1:])}
	case test != nil:
		return &higherOrder{a, applied, test.Call}
	default:
		return &higherOrder{a, applied, applied.Call}
	}
}

func predicates(expressions []expression) []predicate {
	converted := make([]predicate, len(expressions))
	for i, e := range expressions {
		converted[i] = asPredicate(e)
	}
	return converted
}
