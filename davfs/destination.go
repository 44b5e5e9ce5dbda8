package davfs

import (
	"net/http"

	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/internal/dav"
)

// arrival is where a COPY or MOVE lands, checked.
type arrival struct {
	root     dav.Path
	target   item // what has that name now
	replaces bool
	// displaced goes to the trash first. It is empty when a file replaces a file, which is one step.
	displaced []item
}

func (q *request) parseDestination() (overwrite bool, err error) {
	whole, err := dav.ParseDestination(q.Request)
	if err != nil {
		return false, err
	}
	var inside bool
	if q.destination, inside = q.unmount(whole); !inside {
		return false, dav.Refuse(http.StatusForbidden, "The destination is outside this repository. Copy between students through the gateway.")
	}
	if q.destination.Within(q.path) || q.path.Within(q.destination) {
		return false, dav.Refuse(http.StatusForbidden, "The source and the destination are the same, or one holds the other.")
	}
	if err := checkLength(q.destination); err != nil {
		return false, err
	}
	return dav.ParseOverwrite(q.Request)
}

// planArrival checks that the user may put each of sources, a subtree, at the destination.
func (q *request) planArrival(v *view, sources []item, overwrite bool) (arrival, error) {
	target, err := v.find(q.destination)
	if err != nil {
		return arrival{}, err
	}
	plan := arrival{root: target.path, target: target, replaces: target.exists()}
	changed := []dav.Path{target.path}
	switch {
	case !target.exists():
		changed, err = append(changed, target.path.Parent()), v.mayCreate(target, sources[0].folder)
	case target.file && sources[0].file:
		err = v.mayChange(enforce.Write, target)
	case !v.permitsNow(enforce.Write, target.path, sources[0].folder):
		err = dav.ErrForbidden
	case overwrite:
		plan.displaced, err = v.mayChangeAll(enforce.Delete, target)
	}
	if err != nil {
		return plan, err
	}
	if sources[0].file && v.inSafeSave(target) {
		plan.replaces = false
	} else if target.exists() && !overwrite {
		return plan, dav.Refuse(http.StatusPreconditionFailed, "The destination exists, and Overwrite is F.")
	}
	if err := v.mayFill(plan, sources); err != nil {
		return plan, err
	}
	// The destination can have changed while the copy was being made. From another node, it is the request's target.
	about := sources[0]
	if q.Method == dav.MethodReceive {
		about = target
	}
	if err := q.checkIf(v, about); err != nil {
		return plan, err
	}
	if plan.displaced != nil {
		return plan, q.checkRemovable(v, plan.displaced)
	}
	return plan, q.checkUnlocked(v, changed...)
}

// mayFill checks every path that a subtree would take, and that nothing hidden is in the way.
func (v *view) mayFill(plan arrival, sources []item) error {
	if err := v.checkEmptied(plan.displaced); err != nil {
		return err
	}
	for _, source := range sources[1:] {
		there := item{path: plan.placeOf(source, sources[0])}
		if !v.permitsNow(enforce.Write, there.path, source.folder) {
			return dav.ErrForbidden
		}
		if err := checkSpelling(v.judge.Parts(), there.path, source.folder); err != nil {
			return err
		}
		if !plan.replaces {
			var err error
			if there.stored, err = v.tree.Stat(there.path); err != nil {
				return err
			}
		}
		if err := checkVacant(there, source.folder); err != nil {
			return err
		}
	}
	return nil
}

// checkEmptied refuses if removing a subtree would leave something hidden in its folders.
func (v *view) checkEmptied(subtree []item) error {
	stored := 1 // the subtree's root
	for _, it := range subtree {
		entries, err := v.tree.List(it.stored)
		if err != nil {
			return err
		}
		stored += len(entries)
	}
	if subtree != nil && stored != len(subtree) {
		return dav.ErrForbidden
	}
	return nil
}

func (plan arrival) placeOf(source, sourceRoot item) dav.Path {
	return plan.root.Join(source.path[len(sourceRoot.path):]...)
}

// events describes what landing a subtree deletes and writes.
func (plan arrival) events(v *view, sources []item, detail string) []Event {
	events := v.events(enforce.Delete, plan.displaced, "")
	for _, source := range sources {
		events = append(events, v.event(enforce.Write, item{path: plan.placeOf(source, sources[0]), folder: source.folder}, detail))
	}
	return events
}

// land clears the way, makes the folders of a subtree, and has landFile bring each file.
// properties are those that each folder gets.
func (plan arrival) land(tx *store.Tx, sources []item, properties [][]store.Property, landFile func(i int, target store.Entry) error) error {
	if err := removeAll(tx, plan.displaced, store.Deleted); err != nil {
		return err
	}
	for i, source := range sources {
		target, err := tx.Stat(plan.placeOf(source, sources[0]))
		if err != nil {
			return err
		}
		if source.file {
			err = landFile(i, target)
		} else if err = tx.Mkdir(target.Path); err == nil {
			err = tx.SetProperties(target.Path, properties[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// propertiesOfEach returns the dead properties that get gives for each item.
func propertiesOfEach(items []item, get func(item) ([]store.Property, error)) (all [][]store.Property, err error) {
	all = make([][]store.Property, len(items))
	for i, it := range items {
		if all[i], err = get(it); err != nil {
			return nil, err
		}
	}
	return all, nil
}
