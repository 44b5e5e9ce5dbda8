package nets

import (
	"maps"
	"slices"
	"strconv"

	"github.com/beevik/etree"

	"kaban/policies/internal/xmltree"
)

const (
	pnmlNamespace = "http://www.pnml.org/version-2009/grammar/pnml"
	pnmlPlainNet  = "http://www.pnml.org/version-2009/grammar/ptnet"
	// pnmlTool marks the element in which PNML lets a tool keep data of its own.
	pnmlTool = "Kaban"
)

// PNML returns the place/transition net with the same firing sequences: a place for each key
// of a marking, and a transition for each event. It also names what such a net cannot hold.
func (n *Net) PNML() (document []byte, leftOut []string, err error) {
	root := xmltree.New("pnml", "xmlns", pnmlNamespace)
	net := xmltree.Add(root, "net", "id", "net", "type", pnmlPlainNet)
	annotate(net, "name", n.Name)
	if n.Shared || n.KeepsMarking {
		own := xmltree.Add(net, "toolspecific", "tool", pnmlTool, "version", "1")
		if n.Shared {
			xmltree.Add(own, "shared")
		}
		if n.KeepsMarking {
			xmltree.Add(own, "keepsMarking")
		}
	}
	page, start, ids := xmltree.Add(net, "page", "id", "page"), n.Start(), map[string]string{}
	for i, key := range n.keys() {
		ids[key] = "p" + strconv.Itoa(i+1)
		place := xmltree.Add(page, "place", "id", ids[key])
		if annotate(place, "name", key); start[key] > 0 {
			annotate(place, "initialMarking", strconv.Itoa(start[key]))
		}
	}
	addArc := func(source, target string, weight int) {
		if arc := xmltree.Add(page, "arc", "id", source+"-"+target, "source", source, "target", target); weight > 1 {
			annotate(arc, "inscription", strconv.Itoa(weight))
		}
	}
	for i, event := range n.Events {
		id := "t" + strconv.Itoa(i+1)
		annotate(xmltree.Add(page, "transition", "id", id), "name", event.Name)
		for _, key := range slices.Sorted(maps.Keys(event.take)) {
			addArc(ids[key], id, event.take[key])
		}
		for _, key := range slices.Sorted(maps.Keys(event.give)) {
			addArc(id, ids[key], event.give[key])
		}
	}
	document, err = xmltree.Write(root)
	return document, n.notPlain(), err
}

func annotate(element *etree.Element, name, text string) {
	xmltree.Add(xmltree.Add(element, name), "text").SetText(text)
}

// keys returns, by place, every key that a marking can have.
func (n *Net) keys() (keys []string) {
	used := n.Start()
	for _, event := range n.Events {
		maps.Copy(used, event.give)
	}
	n.eachLevel(func(level *Level, prefix string) {
		for _, place := range level.Places {
			before := len(keys)
			for _, object := range n.Objects {
				if key := (Arc{Place: prefix + place.Name, Object: object.Name}).key(); used[key] > 0 {
					keys = append(keys, key)
				}
			}
			if used[prefix+place.Name] > 0 || len(keys) == before {
				keys = append(keys, prefix+place.Name)
			}
		}
	})
	return keys
}

func (n *Net) notPlain() []string {
	labelled := func(named Named) bool { return named.English+named.Japanese != "" }
	return slices.DeleteFunc([]string{
		clause(n.Objects != nil, "the division into objects"),
		clause(slices.ContainsFunc(n.Events, func(e Event) bool { return e.After > 0 }), "times"),
		clause(n.AsksSchool || slices.ContainsFunc(n.Events, func(e Event) bool { return e.AsksReason }), "what is asked"),
		clause(n.patterns != nil, "patterns"),
		clause(labelled(n.Named) || slices.ContainsFunc(n.Events, func(e Event) bool { return labelled(e.Named) }) ||
			slices.ContainsFunc(n.Places, func(p Place) bool { return labelled(p.Named) }), "labels"),
	}, func(text string) bool { return text == "" })
}
