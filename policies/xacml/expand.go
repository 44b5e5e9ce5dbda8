package xacml

import (
	"errors"
	"fmt"
	"slices"

	"kaban/policies/internal/value"
	"kaban/policies/internal/xpaths"
	"kaban/policies/xacml/internal/message"
)

const (
	resourceID      = "urn:oasis:names:tc:xacml:1.0:resource:resource-id"
	contentSelector = "urn:oasis:names:tc:xacml:3.0:content-selector"
)

// Each of these attributes has had two identifiers.
var (
	scopeIDs            = []string{"urn:oasis:names:tc:xacml:2.0:resource:scope", "urn:oasis:names:tc:xacml:1.0:resource:scope"}
	multipleSelectorIDs = []string{
		"urn:oasis:names:tc:xacml:3.0:profile:multiple:content-selector", "urn:oasis:names:tc:xacml:3.0:multiple:content-selector",
	}
)

// expand returns one group for each resource or node that a group stands for.
func (e *Engine) expand(group *message.Group, budget *xpaths.Budget) ([]*message.Group, error) {
	if at := attributeIndex(group, multipleSelectorIDs...); at >= 0 {
		return expandSelector(group, at, budget)
	}
	if at := attributeIndex(group, scopeIDs...); at >= 0 && group.Category == CategoryResource {
		return e.expandScope(group, at)
	}
	return []*message.Group{group}, nil
}

func attributeIndex(group *message.Group, ids ...string) int {
	return slices.IndexFunc(group.Attributes, func(a message.Attribute) bool { return slices.Contains(ids, a.ID) })
}

// withValue copies a group, giving the attribute at a position another id and one value.
func withValue(group *message.Group, at int, id string, v value.Value) *message.Group {
	changed := *group
	changed.Attributes = slices.Clone(group.Attributes)
	changed.Attributes[at].ID, changed.Attributes[at].Values = id, []value.Value{v}
	return &changed
}

func expandSelector(group *message.Group, at int, budget *xpaths.Budget) ([]*message.Group, error) {
	values := group.Attributes[at].Values
	if len(values) != 1 || values[0].Path() == nil || group.Content == nil {
		return nil, syntaxError("a multiple content-selector needs one xpathExpression, and Content in its category")
	}
	path := values[0].Path()
	nodes, err := path.Select(group.Content, budget)
	switch {
	case err != nil:
		return nil, err
	case len(nodes) == 0:
		return nil, errors.New("the multiple content-selector selects no node")
	case len(nodes) > maxDecisions:
		return nil, errTooManyDecisions
	}
	groups := make([]*message.Group, len(nodes))
	for i, node := range nodes {
		narrow, err := path.Narrow(group.Content, node, i+1, budget)
		if err != nil {
			return nil, err
		}
		groups[i] = withValue(group, at, contentSelector, value.NewXPath(narrow))
	}
	return groups, nil
}

func (e *Engine) expandScope(group *message.Group, at int) ([]*message.Group, error) {
	var scope string
	if values := group.Attributes[at].Values; len(values) == 1 {
		scope = values[0].Lexical()
	}
	if scope == "Immediate" {
		return []*message.Group{group}, nil
	}
	unscoped := *group
	unscoped.Attributes = slices.Delete(slices.Clone(group.Attributes), at, at+1)
	at = attributeIndex(&unscoped, resourceID)
	if scope != "Children" && scope != "Descendants" || at < 0 || len(unscoped.Attributes[at].Values) != 1 {
		return nil, syntaxError("a scope must be Immediate, Children or Descendants, beside one resource-id")
	}
	resources, err := e.resourcesUnder(unscoped.Attributes[at].Values[0], scope == "Descendants")
	if err != nil {
		return nil, fmt.Errorf("scope %s: %w", scope, err)
	}
	groups := make([]*message.Group, len(resources))
	for i, resource := range resources {
		groups[i] = withValue(&unscoped, at, resourceID, resource)
		groups[i].Attributes[at].Returned = true // or the results could not be told apart
	}
	return groups, nil
}

// resourcesUnder lists top and its children or all its descendants, each once, level by level.
func (e *Engine) resourcesUnder(top value.Value, deep bool) ([]value.Value, error) {
	if e.providers.Children == nil {
		return nil, errors.New("this engine was given no hierarchy of resources")
	}
	resources, seen := []value.Value{top}, map[value.Key]bool{top.Key(): true}
	for i := 0; i == 0 || deep && i < len(resources); i++ {
		children, err := e.providers.Children(Value{resources[i]})
		if err != nil {
			return nil, err
		}
		for _, child := range children {
			if key := child.v.Key(); !seen[key] {
				seen[key], resources = true, append(resources, child.v)
			}
		}
		if len(resources) > maxDecisions {
			return nil, errTooManyDecisions
		}
	}
	return resources, nil
}
