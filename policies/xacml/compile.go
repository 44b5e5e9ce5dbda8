package xacml

import (
	"errors"
	"maps"
	"slices"
	"sync"
)

// Compile parses and type-checks XACML 3.0 policies and policy sets, one to a source.
// A fault in a source is a *PolicyError.
//
// The roots are those of policies that no other refers to; several roots combine as
// only-one-applicable. A source in references counts only where a reference names it.
// If it is well-formed but invalid, Compile succeeds, as the standard's
// conformance suite requires, and any decision that reaches it is Indeterminate.
func Compile(policies, references []Source) (*Engine, error) {
	if len(policies) == 0 {
		return nil, errors.New("there is no policy to compile")
	}
	c := &compiler{
		library: library{}, referred: map[policyName]bool{}, obligations: map[string]bool{},
		attributeSlots: map[attributeKey]int{}, designators: map[designatorKey]*designator{}, uses: map[attributeKey]*uses{},
	}
	documents, err := c.library.add(policies, false)
	if err != nil {
		return nil, err
	}
	if _, err := c.library.add(references, true); err != nil {
		return nil, err
	}
	for _, d := range documents {
		if err := c.compileDocument(d); err != nil {
			return nil, err
		}
	}
	engine := &Engine{serial: engines.Add(1), obligationIDs: slices.Sorted(maps.Keys(c.obligations)), uses: c.uses, constants: c.constants}
	engine.attributes = slices.Collect(maps.Keys(c.attributeSlots))
	choice := &rootChoice{}
	for _, d := range documents {
		if !c.referred[d.name] {
			engine.roots, choice.roots = append(engine.roots, d.compiled), append(choice.roots, d.compiled)
		}
	}
	switch len(engine.roots) {
	case 0:
		return nil, documents[0].invalid(documents[0].root, "there is no root: some policy refers to each of these")
	case 1:
		engine.root = engine.roots[0]
	default:
		engine.root = choice
	}
	slots := c.slots
	engine.evaluations = &sync.Pool{New: func() any { return &evaluation{slots: make([]slot, slots)} }}
	return engine, nil
}

// compiler is what the documents of one engine share.
type compiler struct {
	library     library
	open        []*document // being compiled, each referring to the next
	referred    map[policyName]bool
	obligations map[string]bool

	slots          int
	attributeSlots map[attributeKey]int
	designators    map[designatorKey]*designator
	uses           map[attributeKey]*uses
	constants      []Value
}

type designatorKey struct {
	attributeKey
	mustBePresent bool
}

func (c *compiler) newSlot() int {
	c.slots++
	return c.slots - 1
}

// designator returns the one designator for a key, so that the index can compare them by address.
func (c *compiler) designator(key attributeKey, mustBePresent bool) *designator {
	if d := c.designators[designatorKey{key, mustBePresent}]; d != nil {
		return d
	}
	// Callers pass these very constants, and strings at one address compare at once.
	for _, standard := range []string{CategorySubject, CategoryResource, CategoryAction, CategoryEnvironment} {
		if key.category == standard {
			key.category = standard
		}
	}
	if _, ok := c.attributeSlots[key]; !ok {
		c.attributeSlots[key] = c.newSlot()
	}
	d := &designator{attributeKey: key, bucket: bucketOf(key.id), slot: c.attributeSlots[key], clock: clockAttributes[key]}
	if mustBePresent {
		d.missing = &statusError{Status{StatusMissingAttribute, "the request has no " + key.kind.String() + " attribute " + key.id}, &key}
	}
	c.designators[designatorKey{key, mustBePresent}] = d
	return d
}
