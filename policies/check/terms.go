package check

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"kaban/policies/internal/function"
	"kaban/policies/internal/logic"
	"kaban/policies/internal/outline"
	"kaban/policies/internal/value"
)

// term is what is known of an expression in a request. With none of constant, bag and sizeOf, its value may be any.
type term struct {
	// key is the same for expressions that are written alike over the same bags.
	key int
	// failed is that it is Indeterminate. truth, of a boolean, never holds then.
	failed, truth logic.Bit

	constant bool
	values   function.Values
	bag      *bag
	offset   int64 // added to the bag's number
	sizeOf   *bag
}

func (r *request) term(e *outline.Expression) term {
	t, known := r.terms[e]
	if known {
		return t
	}
	switch {
	case e.Value != nil:
		t = constantTerm(function.Values{*e.Value})
		t.key = r.key(e.Value.DataType() + " " + e.Value.Lexical())
	case e.Attribute != nil:
		t = term{key: r.key(fmt.Sprint("absent", e.Attribute.Required)), constant: true, failed: logic.Of(e.Attribute.Required)}
		if b := r.bagOf(e.Attribute); b != nil {
			t = term{key: r.key(fmt.Sprint(b.serial, e.Attribute.Required)), bag: b, failed: r.And(t.failed, b.present.Not())}
		}
	case e.Function == nil:
		t = term{key: r.key(fmt.Sprintf("selector %p", e)), failed: r.Unknown()}
	default:
		description, arguments := []byte(e.Function.ID), make([]term, len(e.Arguments))
		if e.Inner != nil {
			description = append(description, e.Inner.ID...)
		}
		for i, argument := range e.Arguments {
			arguments[i] = r.term(argument)
			description = fmt.Append(description, " ", arguments[i].key)
		}
		key := r.key(string(description))
		t = r.apply(e, arguments, key)
		t.key, t.truth = key, r.And(t.truth, t.failed.Not())
	}
	r.terms[e] = t
	return t
}

func constantTerm(values function.Values) term {
	return term{constant: true, values: values, truth: logic.Of(len(values) == 1 && values[0].Kind() == value.Boolean && values[0].Bool())}
}

// all is "and", in which a false term outweighs an error in another.
func (r *request) all(terms []term) term {
	truth, none := logic.True, logic.True
	for _, t := range terms {
		truth, none = r.And(truth, t.truth), r.And(none, r.Or(t.truth, t.failed))
	}
	if !slices.ContainsFunc(terms, func(t term) bool { return t.failed != logic.False }) {
		return term{truth: truth}
	}
	return term{truth: truth, failed: r.And(none, truth.Not())}
}

func (r *request) apply(e *outline.Expression, arguments []term, key int) term {
	var failed, some logic.Bit
	for _, argument := range arguments {
		failed, some = r.Or(failed, argument.failed), r.Or(some, argument.truth)
	}
	test := e.Comparison()
	switch form := e.Function.Form; {
	case form == function.And:
		return r.all(arguments)
	case form == function.Or:
		return term{truth: some, failed: r.And(failed, some.Not())}
	case form == function.NOf: // which may pass over an error
		failed = logic.False
	case failed == logic.True:
		return term{failed: failed}
	case e.Is(":not"):
		return term{truth: some.Not(), failed: failed}
	case test != nil:
		if truth, known := r.compare(test, arguments[0], arguments[1]); known {
			return term{truth: truth, failed: failed}
		}
	case form == function.Plain:
		if t, known := r.call(e, arguments); known {
			t.failed = r.Or(t.failed, failed)
			return t
		}
	}
	truth, _ := r.unknown("%d holds", key)
	if test == nil || test.Prepare != nil && !arguments[0].constant { // only a bad pattern makes a test fail
		fails, _ := r.unknown("%d fails", key)
		failed = r.Or(failed, fails)
	}
	return term{truth: truth, failed: failed}
}

func (r *request) call(e *outline.Expression, arguments []term) (_ term, known bool) {
	if !strings.Contains(e.Function.ID, "xpath") && !slices.ContainsFunc(arguments, func(t term) bool { return !t.constant }) {
		values := make([]function.Values, len(arguments))
		for i, argument := range arguments {
			values[i] = argument.values
		}
		result, err := e.Function.Call(new(function.Context), values)
		if err != nil {
			return term{failed: logic.True}, true
		}
		return constantTerm(result), true
	}
	if len(arguments) == 2 && e.Is(":integer-add") && arguments[0].constant {
		arguments = []term{arguments[1], arguments[0]}
	}
	if len(arguments) == 0 || arguments[0].bag == nil {
		return term{}, false
	}
	b := arguments[0].bag
	switch {
	case e.Is("-one-and-only"):
		t := term{bag: b, failed: r.Or(b.present.Not(), b.many)}
		if e.Is(":boolean-one-and-only") {
			t.truth = r.has(b, "true")
		}
		return t, true
	case e.Is("-bag-size"):
		return term{sizeOf: b}, true
	case (e.Is(":integer-add") || e.Is(":integer-subtract")) && len(arguments) == 2 && arguments[1].constant:
		const small = 1 << 30 // years and days are far from overflowing with it
		step := arguments[1].values[0].Int()
		if e.Is(":integer-subtract") {
			step = -step
		}
		return term{bag: b, offset: arguments[0].offset + step}, -small < step && step < small
	}
	return term{}, false
}

// compare is the statement that the test holds of some value on the left and some on the right.
func (r *request) compare(f *function.Function, left, right term) (holds logic.Bit, known bool) {
	switch {
	case left.constant && len(left.values) == 0, right.constant && len(right.values) == 0:
		return logic.False, true
	case left.constant || right.constant:
		constants, other := left.values, right
		if !left.constant {
			constants, other = right.values, left
		}
		for i := range constants {
			one, known := r.compareWith(f, &constants[i], left.constant, other)
			if !known {
				return logic.False, false
			}
			holds = r.Or(holds, one)
		}
		return holds, true
	case left.bag == nil || right.bag == nil:
		return logic.False, false
	case left.bag.number != logic.Zero:
		holds, known = r.order(f.Operator, left.bag.number, right.bag.number, right.offset-left.offset)
		return r.And(left.bag.present, right.bag.present, holds), known
	case f.ID == function.V1+"string-equal":
		return r.equal(left.bag, right.bag), true
	}
	return logic.False, false
}

func (r *request) compareWith(f *function.Function, constant *value.Value, constantFirst bool, other term) (_ logic.Bit, known bool) {
	test := f.Test
	if f.Prepare != nil {
		prepared, err := f.Prepare(constant)
		if test = prepared; err != nil || !constantFirst {
			return logic.False, false
		}
	}
	passes := func(v *value.Value) bool {
		a, b := constant, v
		if !constantFirst {
			a, b = b, a
		}
		holds, _ := test(a, b) // no test fails once it is prepared
		return holds
	}
	switch b := other.bag; {
	case other.constant:
		return logic.Of(slices.ContainsFunc(other.values, func(v value.Value) bool { return passes(&v) })), true
	case other.sizeOf != nil:
		b = other.sizeOf
		at := func(size int64) logic.Bit { return logic.Of(passes(new(value.NewInteger(size)))) }
		return r.Or(r.And(b.present.Not(), at(0)), r.And(b.present, b.many.Not(), at(1)), r.And(b.many, at(2))), constant.Int() < 2 || b.many == logic.False
	case b == nil:
		return logic.False, false
	case b.number != logic.Zero:
		x, y, difference := b.number, logic.Zero, constant.Int()
		if constant.Kind() != value.Integer {
			difference *= 2 // which leaves room for the instants between two seconds
		}
		if difference < -logic.Largest || difference > logic.Largest || strings.Contains(constant.Lexical(), ".") {
			return logic.False, false
		}
		if difference -= other.offset; constantFirst {
			x, y, difference = y, x, -difference
		}
		holds, known := r.order(f.Operator, x, y, difference)
		return r.And(b.present, holds), known
	case f.ID == function.V1+"string-equal":
		return r.has(b, constant.Text()), true
	case f.ID == function.V3+"string-starts-with" && constantFirst && b.prefixes != nil:
		return r.startsWith(b, constant.Text()), true
	default:
		return r.some(b, f.ID+strconv.FormatBool(constantFirst)+constant.Lexical(), passes), true
	}
}

// order is the statement that x - y stands to a difference as the operator says.
func (r *request) order(operator string, x, y logic.Number, difference int64) (_ logic.Bit, known bool) {
	switch operator {
	case "<":
		return r.AtMost(x, y, difference-1), true
	case "<=":
		return r.AtMost(x, y, difference), true
	case ">":
		return r.AtMost(x, y, difference).Not(), true
	case ">=":
		return r.AtMost(x, y, difference-1).Not(), true
	case function.Equality:
		return r.And(r.AtMost(x, y, difference), r.AtMost(x, y, difference-1).Not()), true
	}
	return logic.False, false
}
