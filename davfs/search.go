package davfs

import (
	"strconv"

	"kaban/davfs/internal/store"
	"kaban/enforce"
	"kaban/enforce/mask"
	"kaban/internal/bytecache"
	"kaban/internal/dav"
	"kaban/internal/textsearch"
)

const searchedBytes = 192 << 20

// searchedKey names one view of one content. The ETag of a view that hides anything is the digest of its
// bytes, so it changes with the rule, the marks and all else that the view depends on.
type searchedKey struct {
	repository, path, digest, etag string
	stamp                          store.Stamp
}

// searched holds the words of the views that were searched last, for the whole process, in memory alone.
var searched = bytecache.New[searchedKey](searchedBytes)

// search answers GET ?search.
func (q *request) search() error {
	phrase, err := textsearch.ParsePhrase(q.query.Get("search"))
	if err != nil {
		return err
	}
	quota, err := strconv.Atoi(q.Header.Get(textsearch.QuotaHeader))
	ofMany := err == nil && q.access.Relayed // the gateway is searching a folder of students
	if !ofMany {
		quota = textsearch.MaxHits
	}
	var answer textsearch.Answer
	err = q.look(func(v *view) error {
		top, err := v.find(q.path)
		switch {
		case err != nil:
			return err
		case !top.exists() && ofMany: // the user has not asked for this student, so is refused nothing
			return nil
		case !top.exists():
			return dav.ErrAbsent
		}
		items, err := v.subtree(top)
		if err != nil {
			return err
		}
		var events []Event
		if !ofMany || quota == 0 {
			events = append(events, v.event(listAction, top, textsearch.AuditDetail))
		}
		for _, it := range items {
			if !it.file {
				continue
			}
			words, err := q.wordsOf(it)
			if err != nil {
				return err
			}
			if !words.Whole() {
				answer.Unread++
			}
			if !words.Has(phrase) && !phrase.In(it.path.Name()) {
				continue
			}
			if answer.Total++; len(answer.Hits) < quota {
				hit := textsearch.Hit{Student: v.judge.Student(), Path: it.path.String(), Excerpt: words.Excerpt(phrase)}
				if answer.Hits = append(answer.Hits, hit); hit.Excerpt != "" {
					events = append(events, v.event(enforce.Read, it, textsearch.AuditDetail))
				}
			}
		}
		return q.access.Record(events...)
	})
	if err == nil {
		answer.Write(q.w)
	}
	return err
}

// wordsOf reads the user's view of a file, never the stored bytes.
func (q *request) wordsOf(file item) (textsearch.Index, error) {
	described, err := q.repo.contentOf(file)
	if err != nil {
		return nil, err
	}
	key := searchedKey{q.repo.store.Dir(), file.path.String(), file.stored.About().SHA256, described.etag, file.stored.Stamp()}
	if known, found := searched.Get(key); found {
		return known, nil
	}
	if err := q.Context().Err(); err != nil {
		return nil, err
	}
	file.described = &described
	body, _, err := q.repo.open(file)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	words, whole, err := mask.Words(body, described.size)
	if err != nil {
		return nil, err
	}
	index := textsearch.NewIndex(words, whole)
	searched.Add(key, index)
	return index, nil
}
