package xacml

import (
	"fmt"
	"slices"

	"kaban/policies/internal/textfile"
	"kaban/policies/internal/xpaths"
	"kaban/policies/xacml/internal/message"
)

const (
	maxDecisions  = 1000
	maxCategories = 100
)

var errTooManyDecisions = fmt.Errorf("the request asks for more than the limit of %d decisions", maxDecisions)

// individual is a request for one decision: it has each category at most once.
type individual []*message.Group

// individualRequests applies the Multiple Decision Profile: references first,
// then repeated categories, then each category's scope or content selector.
func (e *Engine) individualRequests(request *message.Request, budget *xpaths.Budget) ([]individual, error) {
	selections, err := followReferences(request)
	if err != nil {
		return nil, err
	}
	var all []individual
	expanded := map[*message.Group][]*message.Group{}
	for _, groups := range selections {
		var categories []string
		choices := map[string][]*message.Group{}
		for _, group := range groups {
			if expanded[group] == nil {
				if expanded[group], err = e.expand(group, budget); err != nil {
					return nil, err
				}
			}
			if choices[group.Category] == nil {
				categories = append(categories, group.Category)
			}
			choices[group.Category] = append(choices[group.Category], expanded[group]...)
			if len(choices[group.Category]) > maxDecisions {
				return nil, errTooManyDecisions
			}
			if len(categories) > maxCategories {
				return nil, fmt.Errorf("the request has more than the limit of %d categories", maxCategories)
			}
		}
		product := []individual{nil}
		for _, category := range categories {
			if len(all)+len(product)*len(choices[category]) > maxDecisions {
				return nil, errTooManyDecisions
			}
			product = extend(product, choices[category])
		}
		all = append(all, product...)
	}
	return all, nil
}

func extend(partial []individual, choices []*message.Group) (extended []individual) {
	for _, groups := range partial {
		for _, choice := range choices {
			extended = append(extended, append(slices.Clip(groups), choice))
		}
	}
	return extended
}

func followReferences(request *message.Request) ([][]*message.Group, error) {
	if len(request.References) == 0 {
		return [][]*message.Group{request.Groups}, nil
	}
	byID := map[string]*message.Group{}
	for _, group := range request.Groups {
		if group.ID != "" && byID[group.ID] != nil {
			return nil, syntaxError("two categories have the id " + textfile.Excerpt(group.ID))
		}
		byID[group.ID] = group
	}
	selections := make([][]*message.Group, len(request.References))
	for i, ids := range request.References {
		for _, id := range ids {
			if id == "" || byID[id] == nil {
				return nil, syntaxError(fmt.Sprintf("no category has the id %q", textfile.Excerpt(id)))
			}
			selections[i] = append(selections[i], byID[id])
		}
	}
	return selections, nil
}
