package nets

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"kaban/policies/internal/suggest"
)

// check also works out the events, and compiles the patterns.
func (n *Net) check() error {
	err := cmp.Or(checkUnique(n.Objects), checkUnique(n.patterns), n.checkTakeBackIsFree())
	n.eachLevel(func(level *Level, prefix string) {
		objects := n.Objects
		if prefix != "" {
			objects = nil // objects hold plain tokens only
		}
		err = cmp.Or(err, level.check(objects))
	})
	if err = cmp.Or(err, n.checkObjectsLieOnce()); err != nil {
		return err
	}
	if err := n.joinLevels(); err != nil {
		return err
	}
	for i := range n.patterns {
		err = cmp.Or(err, n.patterns[i].compile(n.Events))
	}
	return cmp.Or(err, n.checkAllCanFire(), n.checkTimersRunOut())
}

func checkUnique[T hasName](all []T) error {
	lines := map[string]int{}
	for _, each := range all {
		named := each.named()
		if line, taken := lines[named.Name]; taken {
			return faultAt(named.line, "%s is already declared on line %d", named.Name, line)
		}
		lines[named.Name] = named.line
	}
	return nil
}

func checkKnown[T hasName](line int, kind, name string, all []T) error {
	if find(all, name) != nil {
		return nil
	}
	names := make([]string, len(all))
	for i, each := range all {
		names[i] = each.named().Name
	}
	return faultAt(line, "there is no %s %s here%s", kind, name, suggest.Hint(name, slices.Values(names)))
}

func (l *Level) check(objects []Level) error {
	err := cmp.Or(checkUnique(l.Places), checkUnique(l.Transitions))
	for _, place := range l.Places {
		for _, object := range place.Objects {
			err = cmp.Or(err, checkKnown(place.line, "object", object, objects))
		}
	}
	for _, t := range l.Transitions {
		for _, arc := range slices.Concat(t.From, t.To) {
			if err == nil {
				err = checkKnown(t.line, "place", arc.Place, l.Places)
			}
			if err == nil && arc.Object != "" {
				err = checkKnown(t.line, "object", arc.Object, objects)
			}
		}
		if err == nil {
			err = t.check(objects)
		}
	}
	return err
}

func carried(arcs []Arc) (objects []string) {
	for _, arc := range arcs {
		if arc.Object != "" {
			objects = append(objects, arc.Object)
		}
	}
	slices.Sort(objects)
	return objects
}

func (t Transition) check(objects []Level) error {
	taken := carried(t.From)
	if !slices.Equal(taken, carried(t.To)) || len(slices.Compact(slices.Clone(taken))) != len(taken) {
		return faultAt(t.line, "%s must take each object that it moves from one place, and put it in one place", t.Name)
	}
	if t.After > 0 && t.AsksReason {
		return faultAt(t.line, "%s fires by itself, so nobody can give a reason", t.Name)
	}
	for _, partner := range t.With {
		object, name, _ := strings.Cut(partner, ".")
		if err := checkKnown(t.line, "object", object, objects); err != nil {
			return err
		}
		inner := find(objects, object).Transitions
		if err := checkKnown(t.line, "transition", name, inner); err != nil {
			return err
		}
		at := slices.Index(taken, object)
		if at < 0 {
			return faultAt(t.line, "%s can fire with one transition of each object that it moves, so not with %s", t.Name, partner)
		}
		taken = slices.Delete(taken, at, at+1)
		if other := find(inner, name); other.After > 0 || other.AsksReason {
			return faultAt(other.line, "%s fires only with %s, so put `after` and `asks` there", partner, t.Name)
		}
	}
	return nil
}

func (n *Net) checkObjectsLieOnce() error {
	places := map[string]int{}
	for _, place := range n.Places {
		for _, object := range place.Objects {
			places[object]++
		}
	}
	for _, object := range n.Objects {
		if places[object.Name] != 1 {
			return faultAt(object.line, "%s must start in exactly one place, as in `place first = %[1]s`", object.Name)
		}
	}
	return nil
}

// joinLevels gives each event the arcs of all its transitions, so that they fire together or not at all.
func (n *Net) joinLevels() error {
	synchronised := map[string]bool{}
	n.eachLevel(func(level *Level, prefix string) {
		for _, t := range level.Transitions {
			if t.Name = prefix + t.Name; synchronised[t.Name] {
				continue
			}
			event := Event{t, Marking{}, Marking{}}
			event.take.add(prefix, t.From)
			event.give.add(prefix, t.To)
			for _, partner := range t.With {
				object, name, _ := strings.Cut(partner, ".")
				inner := find(find(n.Objects, object).Transitions, name)
				event.take.add(object+".", inner.From)
				event.give.add(object+".", inner.To)
				synchronised[partner] = true
			}
			n.Events = append(n.Events, event)
		}
	})
	start := n.Start()
	if !slices.ContainsFunc(n.Events, func(e Event) bool { return e.After == 0 && start.Enables(&e) }) {
		return faultAt(n.line, "nobody can start %s: at first no transition without `after` is enabled", n.Name)
	}
	return nil
}

// checkAllCanFire finds an event that needs a place which no token can reach. It does not count tokens.
func (n *Net) checkAllCanFire() error {
	reached := n.Start()
	unreached := func(e Event) string {
		for _, key := range slices.Sorted(maps.Keys(e.take)) {
			if reached[key] == 0 {
				return key
			}
		}
		return ""
	}
	stuck := whittle(slices.Clone(n.Events), func(e Event) bool {
		if unreached(e) != "" {
			return false
		}
		maps.Copy(reached, e.give)
		return true
	})
	if len(stuck) > 0 {
		return faultAt(stuck[0].line, "%s can never fire, since no token reaches %s", stuck[0].Name, unreached(stuck[0]))
	}
	return nil
}

// checkTimersRunOut keeps a node that was down from having endless firings to catch up on.
// A timed event runs out if it drains a place that only such events fill.
func (n *Net) checkTimersRunOut() error {
	timed := slices.DeleteFunc(slices.Clone(n.Events), func(e Event) bool { return e.After == 0 })
	fillers := map[string]int{}
	count := func(e Event, by int) {
		for key, given := range e.give {
			if given > e.take[key] {
				fillers[key] += by
			}
		}
	}
	for _, e := range timed {
		count(e, 1)
	}
	endless := whittle(timed, func(e Event) bool {
		for key, taken := range e.take {
			if taken > e.give[key] && fillers[key] == 0 {
				count(e, -1)
				return true
			}
		}
		return false
	})
	if len(endless) > 0 {
		return faultAt(endless[0].line, "%s could fire by itself for ever; a cycle needs a transition without `after`", endless[0].Name)
	}
	return nil
}

// whittle removes events until it can remove no more, and returns the rest.
func whittle(events []Event, remove func(Event) bool) []Event {
	for before := -1; before != len(events); {
		before = len(events)
		events = slices.DeleteFunc(events, remove)
	}
	return events
}
