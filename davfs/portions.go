package davfs

import (
	"bytes"
	"io"

	"kaban/davfs/internal/parts"
	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/internal/dav"
)

type (
	// Portion is what the rules on parts leave a user of a document. It holds no content.
	Portion = parts.Portion
	// Extent names some parts of a document, as the policy does.
	Extent = parts.Extent
)

// ForeseePortion is for a file whose content is not known: XML with a root element, or JSON that
// gives the user roles. It reports false if no rule on parts would be about it.
func ForeseePortion(judge *enforce.Judge, resource enforce.Resource, root string, roles ...string) (Portion, bool) {
	return parts.Foresee(judge, resource, judge.Parts().ElementsOf(root), roles)
}

// MayCreateDocument reports whether a schema is for the file's place, and lets the user create it.
func MayCreateDocument(judge *enforce.Judge, resource enforce.Resource) bool {
	return parts.MayCreate(judge, resource)
}

// PortionOf is for a sample. shown says, by the path of each of its parts, whether the user reads it.
func PortionOf(judge *enforce.Judge, resource enforce.Resource, sample []byte) (_ Portion, shown map[string]bool, isDocument bool, err error) {
	content := io.NewSectionReader(bytes.NewReader(sample), 0, int64(len(sample)))
	guard, err := parts.Governing(judge, resource, content)
	if guard == nil {
		return Portion{}, nil, false, err
	}
	portion, shown, err := guard.Examine(content)
	return portion, shown, true, err
}

// PortionAt is for a stored file. It reports false unless that is a document which the user may read.
func (r *Repository) PortionAt(judge *enforce.Judge, path string) (portion Portion, isDocument bool, err error) {
	p, err := dav.SplitPath(path)
	if err != nil {
		return portion, false, err
	}
	err = r.store.View(func(tree store.Tree) error {
		it, err := r.quietView(tree, judge).find(p)
		if isDocument = it.file && it.document != nil; err != nil || !isDocument {
			return err
		}
		return r.reading(it.stored, func(stored *io.SectionReader) error {
			guard, err := it.document.guard(stored)
			if err == nil {
				portion, _, err = guard.Examine(stored)
			}
			return err
		})
	})
	return portion, isDocument, err
}
