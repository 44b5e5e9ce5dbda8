package davfs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"time"

	"kaban/davfs/internal/parts"
	"kaban/davfs/internal/store"
	"kaban/internal/dav"
	"kaban/internal/doctree"
	"kaban/internal/durable"
	"kaban/policies"
)

// Difference is what importing a file would do.
type Difference struct {
	// Present says that its name has these bytes, and Replaces that it has others.
	Present  bool `json:"present,omitempty"`
	Replaces bool `json:"replaces,omitempty"`
	NewMarks bool `json:"newMarks,omitempty"`
	// Void says that it would be withheld until it is marked again.
	Void bool `json:"void,omitempty"`
}

// Import stores a file with a date of its own, such as a record from before Kaban.
// It is for administration: no decision applies.
func (r *Repository) Import(path string, content io.Reader, modified time.Time) error {
	staged, err := r.store.StageDated(content, 0, modified)
	if err != nil {
		return err
	}
	defer staged.Discard()
	return r.store.Update("", func(tx *store.Tx) error {
		target, err := importTarget(tx.Tree, path)
		if err == nil {
			_, err = tx.Put(staged, target)
		}
		return err
	})
}

// Compare tells what ImportMarked would do, or why it would refuse.
func (r *Repository) Compare(file Portable) (d Difference, err error) {
	if err := file.Check(); err != nil {
		return d, err
	}
	err = r.store.View(func(tree store.Tree) error {
		target, present, err := r.findImported(tree, file)
		if err != nil {
			return err
		}
		arrival, err := tree.PlanArrival(target.Path, file.ContentMarks, present)
		d = Difference{Present: present, Replaces: target.Kind == store.File && !present, NewMarks: arrival.Changes, Void: arrival.Result.Void}
		return err
	})
	return d, err
}

// ImportMarked is Import with the file's marks. If its name has these bytes already, only the marks change.
func (r *Repository) ImportMarked(file Portable, content io.Reader, modified time.Time) error {
	if err := file.Check(); err != nil {
		return err
	}
	staged, err := r.store.StageDated(content, 0, modified)
	if err != nil {
		return err
	}
	defer staged.Discard()
	err = staged.Lend(func(sent *io.SectionReader) error {
		digest, err := digestOf(sent)
		if err == nil && digest != file.SHA256 {
			err = errors.New("it has changed since the import began; run the import again")
		}
		return err
	})
	if err != nil {
		return err
	}
	return r.store.Update("", func(tx *store.Tx) error {
		target, present, err := r.findImported(tx.Tree, file)
		if err != nil {
			return err
		}
		arrival, err := tx.PlanArrival(target.Path, file.ContentMarks, present)
		if err != nil {
			return err
		}
		return tx.Arrive(arrival, func() (err error) {
			if !present {
				_, err = tx.Put(staged, target)
			}
			return err
		})
	})
}

func importTarget(tree store.Tree, path string) (store.Entry, error) {
	p, err := dav.SplitPath(path)
	if err != nil {
		return store.Entry{}, err
	}
	target, err := tree.Stat(p)
	if err == nil && target.Kind != store.File && target.Kind != store.Absent {
		err = fmt.Errorf("%s cannot be a file: it is a folder or a link, or lies below a file", path)
	}
	return target, err
}

// findImported goes by the bytes: a zip rounds dates, and copying loses them.
func (r *Repository) findImported(tree store.Tree, file Portable) (target store.Entry, present bool, err error) {
	if target, err = importTarget(tree, file.Path); err != nil || target.Kind != store.File {
		return target, false, err
	}
	err = r.reading(target, func(stored *io.SectionReader) error {
		digest, err := digestOf(stored)
		present = digest == file.SHA256
		return err
	})
	if _, damaged := errors.AsType[*durable.Damage](err); damaged { // importing it again is a way to mend it
		err = nil
	}
	return target, present, err
}

// MayBeDraft reports whether a file that starts with head could, at path, be a program's
// temporary copy of a document that the policy shows only in parts.
func MayBeDraft(policy policies.Attachments, path string, head []byte) bool {
	p, err := dav.SplitPath(path)
	if err != nil || !store.CanBeDraft(p) || (isFinderFile(p.Name()) && policy.Parts.ElementsAt(p.Key()) == nil) {
		return false
	}
	name, first, swap := strings.ToLower(p.Name()), doctree.FirstMark(head), bytes.HasPrefix(head, []byte("b0VIM"))
	if bindsBeside(p, policy.Parts.BindsElementsIn) || policy.Parts.OnElements() && (swap || first == '<' || strings.Contains(name, ".xml")) {
		return true
	}
	return bindsBeside(p, policy.Parts.BindsIn) && (swap || first == '{' || first == '[' || strings.Contains(name, ".json"))
}

// CheckContent says why a file cannot be imported to path, where the policy has only documents of one kind.
func CheckContent(policy policies.Attachments, path string, open func() (fs.File, error)) error {
	p, err := dav.SplitPath(path)
	elements := policy.Parts.ElementsAt(p.Key())
	if err != nil || elements == nil {
		return err
	}
	file, err := open()
	if err != nil {
		return err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, doctree.MaxSize+1))
	if err != nil || len(content) == 0 {
		return err
	}
	return parts.CheckForm(elements, io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))
}
