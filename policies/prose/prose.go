// Package prose words a policy for people who do not read ALFA or XACML, in English and Japanese, and
// tells how two policies differ. It words the XACML that nodes evaluate, never a comment, and what it has
// no words for it quotes. It decides no request.
package prose

import (
	"kaban/internal/say"
	"kaban/policies/bundle"
)

// Kind is what an Item is.
type Kind string

// The kinds. A Group is a policy or a policy set, and a Reference names a Group that stands by itself.
// A Schema is a JSON Schema, or a place that is bound to one kind of XML document.
const (
	Rule      Kind = "rule"
	Group     Kind = "policy"
	Reference Kind = "reference"
	Workflow  Kind = "workflow"
	Schema    Kind = "schema"
)

// Item is one part of a policy.
type Item struct {
	Kind Kind `json:"kind"`
	// Name is the id, less the prefix that ALFA gives to every policy.
	Name string `json:"name"`
	// Sentence is followed by Points, as a list, and then by Notes.
	Sentence say.Text   `json:"sentence"`
	Points   []say.Text `json:"points,omitempty"`
	Notes    []say.Text `json:"notes,omitempty"`
	Denies   bool       `json:"denies,omitempty"`
	// Quotes says that some of it could not be worded, and stands in the words as an expression.
	Quotes bool `json:"quotes,omitempty"`
	// Source is the text in File: ALFA with its comment, XACML, a net or a schema.
	File   string `json:"file"`
	Source string `json:"source"`
	// Items are a group's, in order.
	Items []*Item `json:"-"`

	// meaning is equal for two items that do the same in the same place, whatever their names and comments.
	meaning string
	// inOrder says that the order of a group's items can change an answer.
	inOrder bool
}

// Policy is a policy in words.
type Policy struct {
	// Groups are those that stand by themselves. Decisions start at the first.
	Groups             []*Item
	Workflows, Schemas []*Item
}

// Of words a policy. It needs the Sources and Documents of published, and what was compiled from them.
func Of(published *bundle.Bundle) (*Policy, error) {
	groups, err := groupsOf(published)
	if err != nil {
		return nil, err
	}
	p := &Policy{Groups: groups}
	return p, p.addAttachments(published.Sources)
}
