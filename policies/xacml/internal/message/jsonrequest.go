package message

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"kaban/policies/internal/textfile"
	"kaban/policies/internal/xmltree"
)

const subjectCategory = "urn:oasis:names:tc:xacml:1.0:subject-category:"

type jsonRequest struct {
	ReturnPolicyIDList, CombinedDecision bool
	XPathVersion                         string
	MultiRequests                        struct {
		RequestReference list[struct{ ReferenceID list[string] }]
	}
	Category, AccessSubject, Resource, Action, Environment             list[jsonGroup]
	RecipientSubject, IntermediarySubject, Codebase, RequestingMachine list[jsonGroup]
}

type jsonGroup struct {
	CategoryID string `json:"CategoryId"`
	ID         string `json:"Id,omitempty"`
	Content    string `json:",omitempty"`
	Attribute  list[jsonAttribute]
}

type jsonAttribute struct {
	AttributeID     string `json:"AttributeId"`
	Value           json.RawMessage
	DataType        string
	Issuer          string `json:",omitempty"`
	IncludeInResult bool
}

var categoryShorthands = map[string]string{
	"AccessSubject": Subject, "Resource": Resource, "Action": Action, "Environment": Environment,
	"RecipientSubject": subjectCategory + "recipient-subject", "IntermediarySubject": subjectCategory + "intermediary-subject",
	"Codebase": subjectCategory + "codebase", "RequestingMachine": subjectCategory + "requesting-machine",
}

func readJSON(data []byte) (*Request, error) {
	text, _, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(textfile.CheckUTF8(text), checkJSON(text)); err != nil {
		return nil, err
	}
	var document struct{ Request *jsonRequest }
	if err := decodeStrictly([]byte(text), &document); err != nil {
		return nil, err
	}
	if document.Request == nil {
		return nil, errors.New(`the JSON has no member "Request"`)
	}
	return document.Request.read()
}

func (r *jsonRequest) read() (*Request, error) {
	request := &Request{ListPolicies: r.ReturnPolicyIDList, CombinedDecision: r.CombinedDecision}
	for _, member := range []struct {
		shorthand string
		groups    []jsonGroup
	}{
		{"", r.Category}, {"AccessSubject", r.AccessSubject}, {"Resource", r.Resource}, {"Action", r.Action},
		{"Environment", r.Environment}, {"RecipientSubject", r.RecipientSubject},
		{"IntermediarySubject", r.IntermediarySubject}, {"Codebase", r.Codebase}, {"RequestingMachine", r.RequestingMachine},
	} {
		for _, g := range member.groups {
			group, err := g.read(categoryShorthands[member.shorthand])
			if err != nil {
				return nil, err
			}
			request.Groups = append(request.Groups, group)
		}
	}
	for _, reference := range r.MultiRequests.RequestReference {
		if len(reference.ReferenceID) == 0 {
			return nil, errors.New("a RequestReference lacks its ReferenceId")
		}
		request.References = append(request.References, reference.ReferenceID)
	}
	return request, nil
}

func (g jsonGroup) read(implied string) (*Group, error) {
	group := &Group{Category: cmp.Or(categoryShorthands[g.CategoryID], g.CategoryID, implied), ID: g.ID}
	if group.Category == "" {
		return nil, errors.New("a Category lacks its CategoryId")
	}
	if implied != "" && group.Category != implied {
		return nil, fmt.Errorf("the CategoryId %q stands under the shorthand for %s", textfile.Excerpt(g.CategoryID), implied)
	}
	if g.Content != "" {
		root, err := readContent(g.Content)
		if err != nil {
			return nil, fmt.Errorf("in Content: %w", err)
		}
		group.Content = root.Detach()
	}
	for _, a := range g.Attribute {
		if a.AttributeID == "" {
			return nil, errors.New("an Attribute lacks its AttributeId")
		}
		values, err := readValues(a.Value, a.DataType)
		if err != nil {
			return nil, fmt.Errorf("attribute %s: %w", textfile.Excerpt(a.AttributeID), err)
		}
		group.Attributes = append(group.Attributes, Attribute{ID: a.AttributeID, Issuer: a.Issuer, Returned: a.IncludeInResult, Values: values})
	}
	return group, nil
}

// readContent takes XML as it is or in Base64.
func readContent(content string) (*xmltree.Node, error) {
	if decoded, err := base64.StdEncoding.DecodeString(strings.TrimSpace(content)); err == nil {
		return xmltree.Parse(decoded)
	}
	return xmltree.ParseText(content)
}
