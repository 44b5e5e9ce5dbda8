package xacml

import (
	"slices"

	"kaban/policies/internal/value"
	"kaban/policies/xacml/internal/message"
)

// The standard categories of attributes. CategorySubject is the access subject.
const (
	CategorySubject     = message.Subject
	CategoryResource    = message.Resource
	CategoryAction      = message.Action
	CategoryEnvironment = message.Environment
)

// Request is the attributes of one decision. The zero Request is empty and ready to use.
// Several goroutines may decide it at once, while none changes it.
type Request struct {
	attributes []attribute
	values     []value.Value
	// newest holds, for each bucket, one more than the position of its last attribute.
	// A map would spend more time hashing the long names than a decision takes.
	newest [buckets]int32
}

// attribute is a run of a request's values that have one name and type.
type attribute struct {
	attributeKey
	from, to int32
	older    int32 // the one before it in its bucket, counted as in newest
}

type attributeKey struct {
	category, id, issuer string
	kind                 value.Kind
}

const buckets = 64

// bucketOf digests only the length and the end of an id, since ids share their beginnings.
func bucketOf(id string) uint32 {
	digest := uint32(len(id))
	if len(id) >= 4 {
		end := id[len(id)-4:]
		digest += uint32(end[0]) | uint32(end[1])<<8 | uint32(end[2])<<16 | uint32(end[3])<<24
	}
	return digest * 0x9E3779B1 >> 24 % buckets
}

// Add puts values into the bag of an attribute, beside any that it has.
func (r *Request) Add(category, id string, values ...Value) {
	for i := range values {
		r.add(category, id, "", &values[i].v, i > 0)
	}
}

// add appends a value; sameName says that the one before was of this attribute too.
func (r *Request) add(category, id, issuer string, v *value.Value, sameName bool) {
	r.values = append(r.values, *v)
	end, count := int32(len(r.values)), len(r.attributes)
	if sameName && r.attributes[count-1].kind == v.Kind() {
		r.attributes[count-1].to = end
		return
	}
	r.attributes = append(r.attributes, attribute{})
	a, newest := &r.attributes[count], &r.newest[bucketOf(id)]
	a.category, a.id, a.issuer, a.kind = category, id, issuer, v.Kind()
	a.from, a.to, a.older, *newest = end-1, end, *newest, int32(count+1)
}

// Reset empties the request and keeps its memory for the next one.
func (r *Request) Reset() {
	r.attributes, r.values = r.attributes[:0], r.values[:0]
	clear(r.newest[:])
}

// Values returns the values that an attribute has in the request, of any type.
func (r *Request) Values(category, id string) []Value {
	var values []Value
	for _, a := range r.attributes {
		if a.id == id && a.category == category {
			for _, v := range r.values[a.from:a.to] {
				values = append(values, Value{v})
			}
		}
	}
	return values
}

func (r *Request) has(category, id string) bool {
	return slices.ContainsFunc(r.attributes, func(a attribute) bool { return a.id == id && a.category == category })
}

// bag returns the values under a designator's key.
func (r *Request) bag(d *designator) (bag []value.Value) {
	for at := r.newest[d.bucket]; at > 0; at = r.attributes[at-1].older {
		if a := &r.attributes[at-1]; d.matches(a) {
			if bag != nil {
				return r.gather(d)
			}
			bag = r.values[a.from:a.to:a.to]
		}
	}
	return bag
}

// gather copies a bag that lies in several runs.
func (r *Request) gather(d *designator) (bag []value.Value) {
	for i := range r.attributes {
		if a := &r.attributes[i]; d.matches(a) {
			bag = append(bag, r.values[a.from:a.to]...)
		}
	}
	return bag
}
