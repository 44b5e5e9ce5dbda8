package enforce

import (
	"iter"

	"kaban/enforce/graph"
)

// rolesIn yields the user's roles that count in a request: those held everywhere, and those held
// at the school of its path or post.
func (j *Judge) rolesIn(key *graph.Path) iter.Seq[graph.Role] {
	school := j.supposed
	if relation := relationOf(key); relation != nil {
		school = relation.School.ID
	}
	return func(yield func(graph.Role) bool) {
		for _, role := range j.facts.Roles {
			if role.HeldAt(school) && !yield(role) {
				return
			}
		}
	}
}

// underEveryRole decides a request. One with no path or post is at no school, so a role held at
// one school must not open it, and yet a ban on that role must not be escaped through it. It is
// therefore decided without such roles, and again with those of each school, and gets the least.
func (j *Judge) underEveryRole(key *graph.Path, decide func() Decision) Decision {
	least := decide()
	if relationOf(key) != nil {
		return least
	}
	defer func() { j.supposed = "" }()
	for _, role := range j.facts.Roles {
		if role.School == "" || !least.Permit {
			continue
		}
		j.supposed = role.School
		switch next := decide(); {
		case !next.Permit, next.Masked && !least.Masked:
			least = next
		case next.Masked:
			least.Mask = least.Mask.And(next.Mask)
		}
	}
	return least
}
