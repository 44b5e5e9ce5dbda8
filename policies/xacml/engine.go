// Package xacml is an XACML 3.0 policy decision point. It knows nothing of schools, and fetches no
// attribute or policy by itself.
//
// [Compile] parses and type-checks policies once. The [Engine] that it returns
// decides a [Request] built in Go, or responds to one in XML or JSON.
package xacml

import (
	"slices"
	"sync"
	"sync/atomic"
)

// Source is the text of one file, and the name by which errors call it.
type Source struct {
	Name string
	Text []byte
}

// Engine decides requests under a fixed set of policies. It is immutable and safe for concurrent use.
type Engine struct {
	serial        uint64
	root          decider
	roots         []*policy
	obligationIDs []string
	attributes    []attributeKey
	uses          map[attributeKey]*uses
	constants     []Value
	providers     Providers
	evaluations   *sync.Pool
}

// Providers supply what a request does not hold. Each may be nil, and must be safe for concurrent use.
type Providers struct {
	// Attribute gives the values of an attribute that the request lacks. It is
	// asked once for each data type in a decision, and never for an issuer's attribute.
	Attribute func(request *Request, category, id string) ([]Value, error)
	// Children gives the resources directly under one, for a request to Respond
	// whose scope is Children or Descendants.
	Children func(resource Value) ([]Value, error)
}

// WithProviders returns an engine with the same policies that consults these providers.
func (e *Engine) WithProviders(providers Providers) *Engine {
	with := *e
	with.serial, with.providers = engines.Add(1), providers
	return &with
}

var engines atomic.Uint64

// Serial differs between any two engines of a process, where their addresses may not.
func (e *Engine) Serial() uint64 { return e.serial }

// Roots returns the ids of the policies and sets at which a decision starts.
func (e *Engine) Roots() []string {
	ids := make([]string, len(e.roots))
	for i, root := range e.roots {
		ids[i] = root.id
	}
	return ids
}

// ObligationIDs returns, in order, the id of every obligation that a Result may hold.
func (e *Engine) ObligationIDs() []string { return slices.Clone(e.obligationIDs) }

// Reads reports whether any of the policies has a designator for an attribute.
func (e *Engine) Reads(category, id string) bool {
	return slices.ContainsFunc(e.attributes, func(key attributeKey) bool { return key.category == category && key.id == id })
}

// Decide evaluates one request, which it does not change or keep. It allocates
// only for obligations, advice, errors and functions that build a string, a date or a bag.
func (e *Engine) Decide(request *Request) (result Result) {
	ev := e.begin(request)
	ev.report(ev.decide(e.root), &result)
	e.end(ev)
	return result
}

// DecideWatching is Decide, and also reports whether the result may depend on the attributes
// that have this id. If not, it is the same whatever values they have.
func (e *Engine) DecideWatching(request *Request, id string) (result Result, consulted bool) {
	ev := e.begin(request)
	ev.watched = id
	ev.report(ev.decide(e.root), &result)
	consulted = ev.consulted || ev.provider != nil // a provider sees the whole request
	e.end(ev)
	return result, consulted
}

func (e *Engine) begin(request *Request) *evaluation {
	ev := e.evaluations.Get().(*evaluation)
	ev.request, ev.provider = request, e.providers.Attribute
	ev.generation++
	return ev
}

func (e *Engine) end(ev *evaluation) {
	ev.reset()
	e.evaluations.Put(ev)
}
