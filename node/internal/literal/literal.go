// Package literal finds the texts that a policy spells out, and so the names on which it can depend.
// It evaluates no rule, and errs towards finding a dependence.
package literal

import (
	"bytes"
	"encoding/xml"
	"regexp"
	"slices"
	"strings"

	"kaban/policies/bundle"
	"kaban/policies/parts"
	"kaban/policies/xacml"
)

const resourceID = "urn:oasis:names:tc:xacml:1.0:resource:resource-id"

// Texts are those of one policy.
type Texts struct {
	values     []string
	patterns   []*regexp.Regexp
	readsPaths bool
	parts      *parts.Rules
}

// In returns the texts of a policy, which may be nil.
func In(policy *bundle.Bundle) (t Texts) {
	if policy == nil {
		return t
	}
	t.readsPaths, t.parts = policy.Engine.Reads(xacml.CategoryResource, resourceID), policy.Parts
	for _, document := range policy.Documents {
		decoder := xml.NewDecoder(bytes.NewReader(document.Text))
		for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
			var value string
			if start, is := token.(xml.StartElement); is && start.Name.Local == "AttributeValue" && decoder.DecodeElement(&value, &start) == nil {
				t.values = append(t.values, strings.TrimSpace(value))
			}
		}
	}
	slices.Sort(t.values)
	t.values = slices.Compact(t.values)
	for _, value := range t.values {
		if pattern, err := regexp.Compile(value); err == nil {
			t.patterns = append(t.patterns, pattern)
		}
	}
	return t
}

// Name reports whether the policy has the id as a text, or in quotes within one, as an XPath expression would.
func (t Texts) Name(id string) bool {
	return slices.ContainsFunc(t.values, func(value string) bool {
		return strings.EqualFold(value, id) || strings.Contains(value, "'"+id+"'") || strings.Contains(value, `"`+id+`"`)
	})
}

// TreatAlike reports whether two paths have the same rules on parts, and no comparison with one of the texts tells them apart.
func (t Texts) TreatAlike(a, b string) bool {
	if t.parts.SchemaAt(a) != t.parts.SchemaAt(b) || t.parts.ElementsAt(a) != t.parts.ElementsAt(b) {
		return false
	}
	a, b = t.parts.Respell(a), t.parts.Respell(b)
	return !t.readsPaths || (t.compareAlike(strings.ToLower(a), strings.ToLower(b)) &&
		slices.EqualFunc(append(t.parts.Readings(a), a), append(t.parts.Readings(b), b), t.compareAlike))
}

func (t Texts) compareAlike(a, b string) bool {
	return !slices.ContainsFunc(t.patterns, func(p *regexp.Regexp) bool { return p.MatchString(a) != p.MatchString(b) }) &&
		!slices.ContainsFunc(t.values, func(value string) bool { return comparisons(a, value) != comparisons(b, value) })
}

func comparisons(path, value string) [4]bool {
	return [...]bool{path == value, strings.HasPrefix(path, value), strings.HasSuffix(path, value), strings.Contains(path, value)}
}
