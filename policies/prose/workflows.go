package prose

import (
	"slices"
	"strings"

	"kaban/internal/say"
	"kaban/policies/nets"
)

func labelOf(n nets.Named) say.Text {
	return inQuotes(text(n.Label(string(say.English)), n.Label(string(say.Japanese))))
}

func (w *wording) workflow(name string) say.Text {
	if net := w.nets.Find(name); net != nil {
		return labelOf(net.Named)
	}
	return inQuotes(say.Same(name))
}

// stepIn takes a nil net for one that is not known.
func stepIn(net *nets.Net, name string) say.Text {
	if net != nil && net.Event(name) != nil {
		return labelOf(net.Event(name).Named)
	}
	return inQuotes(say.Same(name))
}

func placeIn(level nets.Level, name string) (say.Text, bool) {
	i := slices.IndexFunc(level.Places, func(p nets.Place) bool { return p.Name == name })
	if i < 0 {
		return inQuotes(say.Same(name)), false
	}
	return labelOf(level.Places[i].Named), true
}

func (w *wording) marking(name string) say.Text {
	var level nets.Level
	if w.net != nil {
		level = w.net.Level
		for _, object := range w.net.Objects {
			if inner, inside := strings.CutPrefix(name, object.Name+"."); inside {
				if place, known := placeIn(object, inner); known {
					return say.Both("the state of %s is %s", "%sが%sになっている", labelOf(object.Named), place)
				}
			}
		}
	}
	place, _ := placeIn(level, name)
	return say.Both("the workflow's state is %s", "手続きが%sになっている", place)
}

// pattern lists the sequences of steps that fit a pattern, if the net has few.
func (w *wording) pattern(name string) say.Text {
	const mostTried, mostListed = 50, 4
	var fitting []say.Text
	tried := 0
	var follow func(nets.Marking, nets.Progress, []say.Text)
	follow = func(marking nets.Marking, progress nets.Progress, steps []say.Text) {
		if slices.Contains(w.net.Matched(progress), name) {
			if steps == nil {
				fitting = append(fitting, text("none", "まだ何もない状態"))
			} else {
				fitting = append(fitting, join(steps, " followed by ", "→"))
			}
		}
		for _, event := range w.net.Events {
			if marking.Enables(&event) && tried < mostTried {
				tried++
				follow(marking.After(&event), w.net.Follow(progress, event.Name), append(slices.Clone(steps), labelOf(event.Named)))
			}
		}
	}
	if w.net != nil && !w.net.KeepsMarking {
		follow(w.net.Start(), nil, nil)
	}
	if fitting == nil || len(fitting) > mostListed || tried == mostTried {
		return say.Both("the steps so far fit the pattern “%s”", "これまでの経過がパターン「%s」に当てはまる", name)
	}
	return say.Both("the steps so far are %s", "これまでの経過が%sである", join(fitting, ", or ", "、または"))
}
