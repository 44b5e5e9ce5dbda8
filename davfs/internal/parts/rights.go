package parts

import (
	"cmp"
	"slices"

	"kaban/enforce"
	"kaban/enforce/mask"
	"kaban/internal/doctree"
	rules "kaban/policies/parts"
)

// may is a set of things to do with a part.
type may uint8

const (
	mayRead may = 1 << iota
	mayWrite
	mayRemove // in a save
	mayErase  // with its document
)

// needs has, for each of those, the action on the file and the action on the part.
var needs = [...]struct {
	may        may
	file, part enforce.Action
}{
	{mayRead, enforce.Read, enforce.Read}, {mayWrite, enforce.Write, enforce.Write},
	{mayRemove, enforce.Write, enforce.Delete}, {mayErase, enforce.Delete, enforce.Delete},
}

// masking is a mask rule with its key. nil masks nothing.
type masking struct {
	rule mask.Rule
	key  string
}

// judged is a document with one user's rights on each node, by its Index.
type judged struct {
	*doctree.Document
	guard  *Guard
	roles  []string // from a JSON document's fields
	rights []may
	// readMasks go with mayRead, and changeMasks with any other right on any node.
	readMasks   []*masking
	changeMasks map[string]*masking
	writesSome  bool
	joined      map[[2]*masking]*masking
}

func (j *judged) may(n *doctree.Node, all may) bool { return j.rights[n.Index]&all == all }

func (j *judged) allows(all may) bool {
	return !slices.ContainsFunc(j.Nodes[1:], func(n *doctree.Node) bool { return !j.may(n, all) })
}

// either hides only what both a and b hide.
func (j *judged) either(a, b *masking) *masking {
	if a == nil || b == nil {
		return nil
	} else if a.key == b.key {
		return a
	}
	pair := [2]*masking{a, b}
	if j.joined[pair] == nil {
		rule := a.rule.Or(b.rule)
		j.joined[pair] = &masking{rule, rule.Key()}
	}
	return j.joined[pair]
}

// verdict is what one permit on the file gives of one part.
type verdict struct {
	permit bool
	mask   *masking
}

func verdictOf(decision enforce.Decision) verdict {
	if !decision.Masked {
		return verdict{permit: decision.Permit}
	}
	return verdict{decision.Permit, &masking{decision.Mask, decision.Mask.Key()}}
}

// judgeParts gives each part the best that any permit on the file gives it.
func (g *Guard) judgeParts(d *doctree.Document, roles []string) (*judged, error) {
	j := &judged{
		Document: d, guard: g, roles: roles, rights: make([]may, len(d.Nodes)),
		changeMasks: map[string]*masking{}, joined: map[[2]*masking]*masking{},
	}
	selections := map[rules.Variables]*rules.Selection{}
	for _, need := range needs {
		masks := make([]*masking, len(d.Nodes))
		for _, permit := range g.judge.Permits(need.file, g.resource) {
			verdictOn, some, err := j.narrow(permit, need.part, selections)
			if err != nil {
				return nil, err
			}
			j.writesSome = j.writesSome || (some && need.file == enforce.Write)
			for i, n := range d.Nodes {
				switch v := verdictOn(n); {
				case v.permit && j.may(n, need.may):
					masks[i] = j.either(masks[i], v.mask)
				case v.permit:
					j.rights[i], masks[i] = j.rights[i]|need.may, v.mask
				}
			}
		}
		if need.may == mayRead {
			j.readMasks = masks
			continue
		}
		for _, m := range masks[1:] {
			if m != nil {
				j.changeMasks[m.key] = m
			}
		}
	}
	j.rights[0], j.readMasks[0] = j.rights[d.Root.Index], j.readMasks[d.Root.Index]
	return j, nil
}

// narrow applies the rules on parts to one permit. some says that they allow the action on a
// part that is there or could be added.
func (j *judged) narrow(permit enforce.Permit, action enforce.Action, selections map[rules.Variables]*rules.Selection) (
	verdictOn func(*doctree.Node) verdict, some bool, err error,
) {
	g := j.guard
	if g.schema != nil {
		roles := slices.Concat(j.roles, g.judge.Roles(permit))
		allowed, granted := g.schema.Allows(j.Document, roles), verdictOf(permit.Decision)
		_, somewhere := g.schema.Range(roles)
		return func(n *doctree.Node) verdict {
			return verdict{allows(allowed[n.Index], action), granted.mask}
		}, allows(somewhere, action), nil
	}
	variables := g.judge.Variables(permit)
	selection := selections[variables]
	if selection == nil {
		if selection, err = g.elements.Select(j.Document, variables); err != nil {
			return nil, false, err
		}
		selections[variables] = selection
	}
	verdicts := map[int]verdict{}
	for _, group := range selection.GroupOf[1:] {
		if _, decided := verdicts[group]; !decided {
			verdicts[group] = verdictOf(g.decide(permit, action, selection.Groups[group]))
			some = some || verdicts[group].permit
		}
	}
	some = some || (action == enforce.Write && slices.ContainsFunc(selection.Absent, func(group []string) bool { return g.decide(permit, action, group).Permit }))
	return func(n *doctree.Node) verdict { return verdicts[selection.GroupOf[n.Index]] }, some, nil
}

// allows takes a schema's "write" for deleting too.
func allows(allowed rules.Allowed, action enforce.Action) bool {
	if action == enforce.Read {
		return allowed.Read
	}
	return allowed.Write
}

func (g *Guard) decide(permit enforce.Permit, action enforce.Action, expressions []string) enforce.Decision {
	decision := g.judge.DecideElement(permit, action, g.resource, expressions)
	g.undecided = cmp.Or(g.undecided, decision.Err)
	return decision
}

// always reports whether the user may act, unmasked, on every part that a document can have.
func (g *Guard) always(onFile, onPart enforce.Action, roles ...string) bool {
	permits := slices.DeleteFunc(g.judge.Permits(onFile, g.resource), func(permit enforce.Permit) bool { return permit.Masked })
	if g.schema != nil {
		roles = slices.Clone(roles)
		for _, permit := range permits {
			roles = append(roles, g.judge.Roles(permit)...)
		}
		every, _ := g.schema.Range(roles)
		return len(permits) > 0 && allows(every, onPart)
	}
	return slices.ContainsFunc(permits, func(permit enforce.Permit) bool {
		for expressions := range g.elements.Possible {
			if decision := g.decide(permit, onPart, expressions); !decision.Permit || decision.Masked {
				return false
			}
		}
		return true
	})
}
