package davfs

import (
	"io"
	"slices"

	"kaban/davfs/internal/store"
	"kaban/enforce"
)

// move takes a folder file by file, so that what is hidden in it stays where it is.
func (q *request) move() error {
	overwrite, err := q.parseDestination()
	if err != nil {
		return err
	}
	var plan arrival
	err = q.change(func(v *view, tx *store.Tx) error {
		source, isSafeSave, err := q.findSafeSave(v)
		if isSafeSave {
			plan, err = q.beginSafeSave(v, tx, source, overwrite)
		} else if err == nil {
			plan, err = q.moveAll(v, tx, overwrite)
		}
		return err
	})
	if err == nil {
		q.answerStored(plan.replaces)
	}
	return err
}

func (q *request) moveAll(v *view, tx *store.Tx, overwrite bool) (plan arrival, err error) {
	sources, err := q.findToRemove(v)
	if err != nil {
		return plan, err
	}
	if plan, err = q.planArrival(v, sources, overwrite); err != nil {
		return plan, err
	}
	properties, err := propertiesOfEach(sources, v.properties)
	if err != nil {
		return plan, err
	}
	admitted, err := v.admitAll(tx, plan, sources, func(i int) incoming {
		read := func(read func(*io.SectionReader) error) error { return q.repo.reading(sources[i].stored, read) }
		return incoming{read: read, format: sources[i].format(), draft: sources[i].draft, returning: sources[i].document != nil}
	})
	if err != nil {
		return plan, err
	}
	defer admitted.discard()
	events := append(v.events(enforce.Delete, sources, "to "+q.destination.String()), plan.events(v, sources, "from "+q.path.String())...)
	if err := q.access.Record(events...); err != nil {
		return plan, err
	}
	staged := make([]*store.Staged, len(sources))
	for i, source := range sources {
		if a := admitted[i]; source.file && movesOnlyContent(source, a) && !a.unchanged && a.merged == nil {
			if staged[i], err = q.repo.stageCopy(tx.Stage, source, store.Upload{}); err != nil {
				return plan, err
			}
			defer staged[i].Discard()
		}
	}
	if err := q.fitAll(tx, plan, admitted, staged); err != nil {
		return plan, err
	}
	err = plan.land(tx, sources, properties, func(i int, target store.Entry) error {
		return q.moveFile(tx, sources[i], admitted[i], staged[i], target)
	})
	if err == nil && sources[0].folder && sameShelf(q.path, q.destination) {
		err = tx.MoveTrash(sources[0].path, plan.root)
	}
	if err != nil {
		return plan, err
	}
	return plan, removeAll(tx, slices.DeleteFunc(sources, func(it item) bool { return it.file }), store.Refiled)
}

// movesOnlyContent holds where drafts or a document's rules are involved. The history then stays with each name.
func movesOnlyContent(source item, admitted admission) bool {
	return admitted.saves || admitted.draft || source.draft
}

func (q *request) moveFile(tx *store.Tx, source item, admitted admission, staged *store.Staged, target store.Entry) error {
	if !movesOnlyContent(source, admitted) {
		// A document's earlier versions go only with someone who may read them.
		if sameShelf(q.path, q.destination) && (source.document == nil || source.document.Whole) {
			return tx.Rename(source.stored, target)
		}
		return tx.Refile(source.stored, target)
	}
	if _, err := admitted.put(tx, staged, target); err != nil {
		return err
	}
	if source.document == nil { // in the trash it would show the document's text, under no rules
		return tx.RemoveAsDraft(source.stored, target.Path)
	}
	return tx.Remove(source.stored, store.Deleted, 0)
}
