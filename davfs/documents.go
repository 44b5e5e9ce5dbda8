package davfs

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"sync"
	"weak"

	lru "github.com/hashicorp/golang-lru/v2"

	"kaban/davfs/internal/parts"
	"kaban/davfs/internal/store"
	"kaban/enforce"
)

// cachedDocuments is for the whole process.
const cachedDocuments = 8192

// document is a file that the policy's rules on elements or fields are about, as one user has it.
type document struct {
	parts.Summary
	judge    *enforce.Judge
	resource enforce.Resource
}

type documentKey struct {
	repo  weak.Pointer[Repository]
	stamp store.Stamp
	// decision digests all else that the summary depends on.
	decision [sha256.Size]byte
}

// summaries spares a listing from parsing its files. It has nil for one that is no document.
var summaries = sync.OnceValue(func() *lru.Cache[documentKey, *parts.Summary] {
	cache, _ := lru.New[documentKey, *parts.Summary](cachedDocuments) // fails only for a size below one
	return cache
})

func (r *Repository) summarise(entry store.Entry, decision []byte, anew func(*io.SectionReader) (*parts.Summary, error)) (*parts.Summary, error) {
	key := documentKey{weak.Make(r), entry.Stamp(), sha256.Sum256(decision)}
	summary, known := summaries().Get(key)
	if known {
		return summary, nil
	}
	err := r.reading(entry, func(stored *io.SectionReader) (err error) {
		summary, err = anew(stored)
		return err
	})
	if err == nil {
		summaries().Add(key, summary)
	}
	return summary, err
}

func (r *Repository) reading(entry store.Entry, read func(*io.SectionReader) error) error {
	file, err := r.store.Open(entry)
	if err != nil {
		return err
	}
	defer file.Close()
	return read(io.NewSectionReader(file, 0, entry.Size))
}

// seeParts applies the rules on parts to a file that the user may read. Less than the whole
// counts as masked, with all that follows for properties, versions, shares and the audit log.
func (v *view) seeParts(it *item) error {
	// A name's earlier versions are no drafts for its being one now.
	if author, err := v.tree.DraftAuthor(it.path); err != nil || (author != "" && !v.inHistory) {
		it.draft = err == nil && author == v.judge.User()
		it.file, it.othersDraft = it.draft, err == nil && !it.draft
		return err
	}
	policy := v.judge.Parts()
	if !policy.Any() || (!policy.OnElements() && policy.SchemaAt(it.path.Key()) == nil) {
		return nil
	}
	if v.judgeKey == nil {
		key := v.judge.Key()
		v.judgeKey = key[:]
	}
	resource := v.resourceAt(it.path, false, it.stored.Modified)
	summary, err := v.repo.summarise(it.stored, fmt.Appendf(nil, "%s%#v", v.judgeKey, resource), func(stored *io.SectionReader) (*parts.Summary, error) {
		guard, err := parts.Governing(v.judge, resource, stored)
		if guard == nil {
			return nil, err
		}
		summary, _, err := guard.View(stored)
		return &summary, err
	})
	if err != nil {
		it.file = false
	} else if summary != nil {
		it.document, it.read.Masked, it.read.Err = &document{*summary, v.judge, resource}, !summary.Whole, summary.Undecided
		v.observe(it.path, it.read)
	}
	return err
}

// content describes a document's view.
func (d *document) content(r *Repository, entry store.Entry) (content, error) {
	if d.Withheld != nil {
		return content{}, d.Withheld
	} else if d.AsStored {
		return wholeContent(entry), nil
	}
	return r.built(entry, &d.Summary, func(stored *io.SectionReader) ([]byte, error) {
		guard, err := d.guard(stored)
		if err != nil {
			return nil, err
		}
		_, view, err := guard.View(stored)
		return view, err
	}), nil
}

func (d *document) guard(stored *io.SectionReader) (*parts.Guard, error) {
	guard, err := parts.Governing(d.judge, d.resource, stored)
	if guard == nil && err == nil {
		err = store.ErrChanged
	}
	return guard, err
}

// built describes a view that is made in memory when it is opened.
func (r *Repository) built(entry store.Entry, summary *parts.Summary, build func(*io.SectionReader) ([]byte, error)) content {
	described := content{size: summary.Size, etag: etagOfDigest(summary.Digest)}
	described.build = func() (view []byte, err error) {
		err = r.reading(entry, func(stored *io.SectionReader) (err error) {
			view, err = build(stored)
			return err
		})
		if err == nil && sha256.Sum256(view) != summary.Digest {
			return nil, errors.Join(store.ErrChanged, errors.New("its view is not the one that was described"))
		}
		return view, err
	}
	return described
}

// inMemory is a built view.
type inMemory struct{ *bytes.Reader }

func (inMemory) Close() error { return nil }
