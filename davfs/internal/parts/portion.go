package parts

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"kaban/enforce"
	"kaban/enforce/mask"
	rules "kaban/policies/parts"
)

// Portion is what the rules on parts leave a user of a document. It holds only the policy's own words.
type Portion struct {
	// Whole, MayWrite and MayDelete are as in a Summary.
	Whole     bool `json:"whole"`
	MayWrite  bool `json:"mayWrite"`
	MayDelete bool `json:"mayDelete"`
	Withheld  bool `json:"withheld"`
	// Remove is about taking parts out in a save.
	Read   Extent `json:"read"`
	Write  Extent `json:"write"`
	Remove Extent `json:"remove"`
}

// Extent names parts, with commas between. The zero value is all of them. Where one named part lies
// within another, the inner one counts.
type Extent struct {
	None bool `json:"none,omitempty"`
	// Only is empty if all is meant that Except does not name.
	Only   string `json:"only,omitempty"`
	Except string `json:"except,omitempty"`
	// Masked are those whose mask is not the file's.
	Masked string `json:"masked,omitempty"`
}

// Foresee returns the portion of a document whose content is not known: of JSON that gives the user
// roles, or of XML under the elements of its place, or else these. It reports false if no rule is about the file.
func Foresee(judge *enforce.Judge, resource enforce.Resource, elements *rules.Elements, roles []string) (Portion, bool) {
	g := &Guard{judge: judge, resource: resource, schema: judge.Parts().SchemaAt(resource.Path)}
	if g.schema == nil {
		if g.elements = cmp.Or(judge.Parts().ElementsAt(resource.Path), elements); g.elements == nil {
			return Portion{}, false
		}
	}
	p := g.outline(roles, nil)
	p.Whole, p.MayWrite = g.always(enforce.Read, enforce.Read, roles...), !p.Write.None
	p.MayDelete = p.Read == Extent{} && g.always(enforce.Delete, enforce.Delete, roles...)
	return p, true
}

// Examine returns the portion of a stored document. shown says, by the path of each of its parts,
// whether the user reads that part; those paths are content.
func (g *Guard) Examine(content *io.SectionReader) (p Portion, shown map[string]bool, err error) {
	summary, _, err := g.View(content)
	if err != nil {
		return p, nil, err
	}
	defer work()()
	stored, err := g.openStored(content)
	if err == nil {
		p, shown = g.outline(stored.roles, stored), map[string]bool{}
		for _, n := range stored.Nodes[1:] {
			path := n.Path(nil)
			shown[path] = shown[path] || (summary.Withheld == nil && stored.may(n, mayRead))
		}
	} else if !errors.Is(err, errDamaged) {
		return p, nil, err
	}
	p.Whole, p.MayWrite, p.MayDelete, p.Withheld = summary.Whole, summary.MayWrite, summary.MayDelete, summary.Withheld != nil
	return p, shown, nil
}

// outline takes stored, if the content is known, to leave out what a predicate does not give this user.
func (g *Guard) outline(roles []string, stored *judged) Portion {
	return Portion{
		Read:   g.extent(enforce.Read, enforce.Read, roles, stored),
		Write:  g.extent(enforce.Write, enforce.Write, roles, stored),
		Remove: g.extent(enforce.Write, enforce.Delete, roles, stored),
	}
}

// granted is the best that any permit gives of a part.
type granted struct {
	decision enforce.Decision
	occurs   bool
}

func (best *granted) add(next enforce.Decision) {
	switch best.occurs = true; {
	case !next.Permit:
	case !best.decision.Permit || !next.Masked:
		best.decision = next
	case best.decision.Masked && best.decision.Mask.Key() != next.Mask.Key():
		best.decision.Mask = best.decision.Mask.Or(next.Mask)
	}
}

func (best granted) maskKey() string {
	if !best.decision.Masked {
		return ""
	}
	return best.decision.Mask.Key()
}

func (g *Guard) extent(onFile, onPart enforce.Action, roles []string, stored *judged) Extent {
	var (
		outline []rules.Part
		all     []granted
		file    granted
	)
	for _, permit := range g.judge.Permits(onFile, g.resource) {
		variables := g.judge.Variables(permit)
		if g.schema != nil {
			outline = g.schema.Outline(slices.Concat(roles, g.judge.Roles(permit)))
		} else if outline == nil {
			outline = g.elements.Outline()
		}
		if file.add(permit.Decision); all == nil {
			all = make([]granted, len(outline))
		}
		occurs := g.occurrence(stored, variables)
		for i, part := range outline {
			decision := permit.Decision
			switch {
			case g.schema != nil:
				decision.Permit = allows(part.Allowed, onPart)
			case part.Conditions != nil && !slices.ContainsFunc(part.Conditions, occurs):
				continue
			default:
				decision = g.decide(permit, onPart, part.Expressions)
			}
			all[i].add(decision)
		}
	}
	return extentOf(outline, all, file)
}

// occurrence returns whether an expression selects, or could select if it were added, a part of stored.
func (g *Guard) occurrence(stored *judged, variables rules.Variables) func(expression string) bool {
	if stored != nil && g.schema == nil {
		if selection, err := g.elements.Select(stored.Document, variables); err == nil {
			selecting := slices.Concat(slices.Concat(selection.Groups, selection.Absent)...)
			return func(expression string) bool { return slices.Contains(selecting, expression) }
		}
	}
	return func(string) bool { return true }
}

// extentOf names only the parts that differ from the one around them, so that a rule that is not about a user changes nothing in theirs.
func extentOf(outline []rules.Part, all []granted, file granted) Extent {
	var only, except, masked []string
	for i, part := range outline {
		if !all[i].occurs {
			continue
		}
		within := part.Within
		for hops := 0; !all[within].occurs && hops < len(all); hops++ {
			within = outline[within].Within
		}
		own, around := all[i], all[within]
		if i == 0 || !around.decision.Permit {
			around.decision.Masked, around.decision.Mask = file.decision.Masked, file.decision.Mask
		}
		if own.decision.Permit && !around.decision.Permit {
			only = append(only, part.Name)
		} else if !own.decision.Permit && around.decision.Permit {
			except = append(except, part.Name)
		}
		if key := own.maskKey(); own.decision.Permit && key != around.maskKey() {
			masked = append(masked, part.Name+maskNote(key))
		}
	}
	switch rootPermitted := len(all) > 0 && all[0].decision.Permit; {
	case only == nil && !rootPermitted:
		return Extent{None: true}
	case only != nil && rootPermitted:
		only = slices.Insert(only, 0, outline[0].Name)
	}
	return Extent{Only: strings.Join(only, ", "), Except: strings.Join(except, ", "), Masked: strings.Join(masked, ", ")}
}

// maskNote says nothing of the mask that hides every region.
func maskNote(key string) string {
	if key == (mask.Rule{}).Key() {
		return ""
	}
	return " " + cmp.Or(key, "(none)")
}
