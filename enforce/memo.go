package enforce

import "kaban/enforce/calendar"

// alike is all that a policy is told of an action on a resource, but for its path.
type alike struct {
	action     Action
	kind, area string
	year       int
	offer      Offer
	date       calendar.Date
}

func (j *Judge) alikeOf(action Action, resource Resource) alike {
	return alike{action, resource.Type, resource.Area, resource.Year, resource.Offer, j.facts.Calendar.DateOf(resource.Modified)}
}

// Decide asks the policy once for each path and once for no path, and all that again with
// each running instance. Any permit permits, and a part is hidden only if every permit hides it.
//
// A decision that never looked at the resource's path also holds for its neighbours, so a
// listing asks about each date and not about each file.
func (j *Judge) Decide(action Action, resource Resource) Decision {
	key := j.alikeOf(action, resource)
	if decision, known := j.decided[key]; known {
		return decision
	}
	decision, sawPath := j.decideAnew(key, resource)
	if !sawPath && j.decisions > 0 { // most requests make one decision, and need no map
		if j.decided == nil {
			j.decided = map[alike]Decision{}
		}
		j.decided[key] = decision
	}
	j.decisions++
	return decision
}
