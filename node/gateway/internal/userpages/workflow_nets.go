package userpages

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"kaban/node/gateway/internal/netdrawing"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/api"
	"kaban/policies/nets"
)

// figure is one level of a net with its marking. State says in words what the drawing shows.
type figure struct {
	netdrawing.Drawing
	Caption, State string
}

// figuresOf returns the system net, and then each object.
func figuresOf(v *web.Visit, in api.Instance) []figure {
	figures := []figure{figureOf(v, in, in.Net.Level, "")}
	for _, object := range in.Net.Objects {
		figures = append(figures, figureOf(v, in, object, object.Name+"."))
	}
	return figures
}

// tokensIn words what lies in a place. prefix is what the names of its level begin with.
func tokensIn(v *web.Visit, in api.Instance, prefix string, place nets.Place) (tokens []string) {
	if count := in.Marking[prefix+place.Name]; count > 3 {
		tokens = append(tokens, "● × "+strconv.Itoa(count))
	} else if count > 0 {
		tokens = append(tokens, strings.Repeat("●", count))
	}
	for _, object := range in.Net.Objects {
		if in.Marking[prefix+place.Name+"("+object.Name+")"] > 0 {
			tokens = append(tokens, "● "+v.LabelOf(object.Named))
		}
	}
	return tokens
}

func stateOf(v *web.Visit, in api.Instance, level nets.Level, prefix string) string {
	var marked []string
	for _, place := range level.Places {
		if tokensIn(v, in, prefix, place) != nil {
			marked = append(marked, v.LabelOf(place.Named))
		}
	}
	return strings.Join(marked, " · ")
}

func figureOf(v *web.Visit, in api.Instance, level nets.Level, prefix string) figure {
	var nodes []netdrawing.Node
	var arcs []netdrawing.Arc
	var roots []int
	places := map[string]int{}
	for i, place := range level.Places {
		tokens := tokensIn(v, in, prefix, place)
		nodes = append(nodes, netdrawing.Node{IsPlace: true, Lit: tokens != nil, Lines: append([]string{v.LabelOf(place.Named)}, tokens...)})
		if places[place.Name] = i; place.Tokens > 0 || place.Objects != nil {
			roots = append(roots, i)
		}
	}
	weight := func(arc nets.Arc) string {
		if arc.Weight == 1 {
			return ""
		}
		return strconv.Itoa(arc.Weight)
	}
	for _, t := range level.Transitions {
		for _, arc := range t.From {
			arcs = append(arcs, netdrawing.Arc{From: places[arc.Place], To: len(nodes), Label: weight(arc)})
		}
		for _, arc := range t.To {
			arcs = append(arcs, netdrawing.Arc{From: len(nodes), To: places[arc.Place], Label: weight(arc)})
		}
		enabled := slices.ContainsFunc(in.Net.Events, func(e nets.Event) bool {
			return (e.Name == prefix+t.Name || slices.Contains(e.With, prefix+t.Name)) && in.Marking.Enables(&e)
		})
		nodes = append(nodes, netdrawing.Node{Lit: enabled, Lines: linesOf(v, in.Net, t)})
	}
	return figure{netdrawing.Lay(nodes, arcs, roots), v.LabelOf(level.Named), stateOf(v, in, level, prefix)}
}

func linesOf(v *web.Visit, net *nets.Net, t nets.Transition) []string {
	lines := []string{v.LabelOf(t.Named)}
	for _, object := range net.Objects {
		for _, inner := range object.Transitions {
			if slices.Contains(t.With, object.Name+"."+inner.Name) {
				lines = append(lines, "+ "+v.LabelOf(inner.Named))
			}
		}
	}
	if t.After == 0 {
		return lines
	}
	for _, unit := range []struct {
		key string
		time.Duration
	}{{"after-days", 24 * time.Hour}, {"after-hours", time.Hour}, {"after-minutes", time.Minute}, {"after-seconds", time.Second}} {
		if t.After%unit.Duration == 0 {
			return append(lines, v.Say(unit.key, strconv.FormatInt(int64(t.After/unit.Duration), 10)))
		}
	}
	return lines
}
