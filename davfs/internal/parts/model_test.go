package parts

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"kaban/enforce/graph"
)

// part is the tests' own picture of a document; other parsers than the product's read it.
// Its name gives its rights, and those below it, until another name does: h is hidden, r and
// id are read-only, w can be changed, and the rest inherit. In JSON, "list" is an array.
type part struct {
	name, value string // a part with no value is a container
	parts       []*part
}

var partNames = []string{"h", "r", "w", "w", "a", "b", "list", "id"}

func rightOf(name, inherited string) string {
	switch name {
	case "h", "r", "w":
		return name
	case "id":
		return "r"
	default:
		return inherited
	}
}

type format struct {
	user  user
	isXML bool
}

func nearest(names string) string {
	return "/d//*[ancestor-or-self::*[self::h or self::r or self::w or self::id][1][" + names + "]][not(*)]"
}

var formats = map[string]format{
	// A rule covers all below what it selects, so these select leaves, or containers with no exception in them.
	"XML": {isXML: true, user: userUnder("firstApplicable", anyFile+
		on("deny", nearest("self::h")+" | /d//h[not(.//r | .//w | .//id)]")+
		on("deny", nearest("self::r or self::id")+" | /d//r[not(.//w)]", "write", "delete")+on("permit", "/d"), "")},
	"JSON": {user: userUnder("denyOverrides", anyFile, `"$ref": "#/$defs/any", "$defs": {"any": {
		"items": {"$ref": "#/$defs/any"}, "additionalProperties": {"$ref": "#/$defs/any"}, "properties": {
			"h": {"$ref": "#/$defs/any", "Permission": {}},
			"r": {"$ref": "#/$defs/any", "Permission": {"read": ["teach"]}}, "id": {"$ref": "#/$defs/any/properties/r"},
			"w": {"$ref": "#/$defs/any", "Permission": {"read": ["teach"], "write": ["teach"]}}}}}`, graph.Teach)},
}

// add puts a part at a random place, if JSON can have it there.
func (f format) add(r *rand.Rand, parent, p *part) {
	if !f.isXML && parent.name == "list" {
		p.name = "item"
	} else if !f.isXML && (p.name == "item" || slices.ContainsFunc(parent.parts, func(other *part) bool { return other.name == p.name })) {
		return
	}
	parent.parts = slices.Insert(parent.parts, r.IntN(len(parent.parts)+1), p)
}

func (f format) random(r *rand.Rand, name string, depth int) *part {
	p := &part{name: name}
	if name == "id" {
		p.value = fmt.Sprint("id", r.Uint32())
	} else if depth == 0 || (name != "d" && name != "list" && r.IntN(2) == 0) {
		p.value = fmt.Sprint("値<\"&", r.IntN(6)) // few values, so that siblings are often alike
	}
	for i := 0; p.value == "" && i <= r.IntN(6); i++ {
		child := partNames[r.IntN(len(partNames))]
		if name == "list" {
			child = "item"
		}
		f.add(r, p, f.random(r, child, depth-1))
	}
	return p
}

func (f format) write(p *part, indent string) string {
	var inner []string
	for _, child := range p.parts {
		text := f.write(child, indent)
		if !f.isXML && p.name != "list" {
			text = `"` + child.name + `": ` + text
		}
		inner = append(inner, indent+text)
	}
	if inner == nil {
		indent = ""
	}
	switch {
	case f.isXML:
		return "<" + p.name + ">" + strings.NewReplacer("<", "&lt;", "&", "&amp;").Replace(p.value) + strings.Join(inner, "") + indent + "</" + p.name + ">"
	case p.value != "":
		return string(must(json.Marshal(p.value)))
	case p.name == "list":
		return "[" + strings.Join(inner, ",") + indent + "]"
	default:
		return "{" + strings.Join(inner, ",") + indent + "}"
	}
}

func (f format) read(text string) *part {
	if !f.isXML {
		return fromJSON("d", json.RawMessage(text))
	}
	document := etree.NewDocument()
	must(0, document.ReadFromString(text))
	return fromXML(document.Root())
}

func fromXML(e *etree.Element) *part {
	p := &part{name: e.Tag, value: strings.TrimSpace(e.Text())}
	for _, child := range e.ChildElements() {
		p.parts = append(p.parts, fromXML(child))
	}
	return p
}

func fromJSON(name string, raw json.RawMessage) *part {
	p := &part{name: name}
	var members map[string]json.RawMessage
	var items []json.RawMessage
	switch {
	case json.Unmarshal(raw, &members) == nil:
		for _, key := range slices.Sorted(maps.Keys(members)) {
			p.parts = append(p.parts, fromJSON(key, members[key]))
		}
	case json.Unmarshal(raw, &items) == nil:
		for _, item := range items {
			p.parts = append(p.parts, fromJSON("item", item))
		}
	default:
		must(0, json.Unmarshal(raw, &p.value))
	}
	return p
}

// values lists those with one of the rights, each under the names and ids of all above it.
func (p *part) values(rights, inherited, above string) (all []string) {
	right, above := rightOf(p.name, inherited), above+"/"+p.name
	if p.value != "" && strings.Contains(rights, right) {
		return []string{above + "=" + p.value}
	}
	for _, child := range p.parts {
		if child.name == "id" {
			above += "#" + child.value
		}
	}
	for _, child := range p.parts {
		all = append(all, child.values(rights, right, above)...)
	}
	return all
}

func (p *part) containers() (all []*part) {
	if p.value == "" {
		all = append(all, p)
	}
	for _, child := range p.parts {
		all = append(all, child.containers()...)
	}
	return all
}

// edit makes one change, with no regard to rights.
func (f format) edit(r *rand.Rand, root *part) {
	containers := root.containers()
	p := containers[r.IntN(len(containers))]
	if len(p.parts) == 0 || r.IntN(5) == 0 {
		name := partNames[r.IntN(len(partNames))]
		if p.name == "list" {
			name = "item"
		}
		f.add(r, p, f.random(r, name, r.IntN(2)))
		return
	}
	switch i, j := r.IntN(len(p.parts)), r.IntN(len(p.parts)); r.IntN(5) {
	case 0:
		p.parts = slices.Delete(p.parts, i, i+1)
	case 1:
		p.parts[i], p.parts[j] = p.parts[j], p.parts[i]
	case 2:
		if f.isXML || p.name == "list" {
			p.parts = slices.Insert(p.parts, j, f.read(f.write(&part{name: "d", parts: p.parts[i : i+1]}, "")).parts[0])
		}
	default:
		p.parts[i] = f.random(r, p.parts[i].name, 0)
	}
}
