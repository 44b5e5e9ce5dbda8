package davfs

import (
	"errors"
	"time"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/enforce/mask"
	"kaban/internal/dav"
)

// About is a file or folder as its reader gets it from GET ?about, for a page to show.
type About struct {
	Summary
	// Path is below the repository's root.
	Path    string `json:"path"`
	Student string `json:"student"`

	MayWrite  bool `json:"mayWrite"`
	MayDelete bool `json:"mayDelete"`
	MayShare  bool `json:"mayShare"`
	// MayWithdraw says that the user saved the file's content, whose ETag is then given, and can take it back.
	MayWithdraw bool   `json:"mayWithdraw,omitempty"`
	ETag        string `json:"etag,omitempty"`
	// ReadOnly is as in Access.
	ReadOnly string `json:"readOnly,omitempty"`

	// Ground and Until are a file's. Until is the last day on which, as things stand, the user can read it.
	Ground Ground        `json:"ground,omitzero"`
	Until  calendar.Date `json:"until"`
	// Shares are the offers of the file that this user has made.
	Shares []Share `json:"shares,omitempty"`
	// Children are a folder's. Unlike a WebDAV listing, they include withheld files.
	Children []Summary `json:"children,omitempty"`
	// WithheldBelow counts the withheld files at any depth, which a zip lacks. It is only for ?about&below, since it looks at every file.
	WithheldBelow int `json:"withheldBelow,omitempty"`
}

// Summary is a line of a listing. A withheld file has a cause, and no size.
type Summary struct {
	Name     string    `json:"name"`
	Folder   bool      `json:"folder"`
	Size     int64     `json:"size"`
	Modified time.Time `json:"modified,omitzero"`
	Masked   bool      `json:"masked"`
	Withheld string    `json:"withheld,omitempty"`
	// MaskedReaders is for a user who may write the file and reads it whole.
	MaskedReaders *Outlook `json:"maskedReaders,omitempty"`
}

// Ground is why a user may read a file.
type Ground struct {
	// Kind is the teacher's relation, or "owner", "share" or "policy".
	Kind    string `json:"kind"`
	Subject string `json:"subject,omitempty"`
	// Place is the name of the class, or else of the school.
	Place string `json:"place,omitempty"`
}

func (q *request) about() error {
	var about About
	var written []writtenFile
	err := q.look(func(v *view) error {
		it, err := v.find(q.path)
		if err != nil {
			return err
		}
		if !it.exists() {
			return dav.ErrAbsent
		}
		if written, err = v.about(it, &about); err != nil {
			return err
		}
		if it.folder && q.query.Has("below") {
			about.WithheldBelow = v.withheldBelow(it)
		}
		return q.record(v, it)
	})
	if err == nil {
		q.repo.foresee(q.Context(), written, about.Folder)
		dav.WriteJSON(q.w, about)
	}
	return err
}

// about fills in all but the outlooks, and returns the files that are to have one.
func (v *view) about(it item, about *About) (written []writtenFile, err error) {
	note := func(it item, summary *Summary) {
		if it.file && !it.read.Masked && !it.draft && !isFinderFile(it.path.Name()) && v.offers(enforce.Write, it) {
			written = append(written, writtenFile{it.stored, summary})
		}
	}
	*about = About{
		Path: it.path.String(), Student: v.judge.Student(), MayShare: v.readOnly == "" && v.mayShare(it),
		MayWrite: v.offers(enforce.Write, it), MayDelete: v.offers(enforce.Delete, it), ReadOnly: v.readOnly,
	}
	if about.Summary, err = v.summaryOf(it); err != nil {
		return written, err
	}
	if it.file {
		note(it, &about.Summary)
		resource := v.resourceAt(it.path, false, it.stored.Modified)
		about.Ground, about.Until = v.groundOf(it.read.Path, resource), v.judge.ReadableUntil(resource)
		for _, share := range v.tree.Shares() {
			if share.Path == resource.Path && share.By == v.judge.User() {
				about.Shares = append(about.Shares, share)
			}
		}
		if about.MayWithdraw = about.MayWrite && v.mayWithdraw(it) == nil; about.MayWithdraw {
			about.ETag, err = v.etagOf(it)
		}
		return written, err
	}
	children, err := v.childrenAndWithheld(it)
	about.Children = make([]Summary, len(children))
	for i, child := range children {
		if err == nil {
			about.Children[i], err = v.summaryOf(child)
			note(child, &about.Children[i])
		}
	}
	return written, err
}

// withheldBelow passes over what fails, since a zip would fail there too, and leave out nothing unsaid.
func (v *view) withheldBelow(folder item) (count int) {
	children, _ := v.childrenAndWithheld(folder)
	for _, child := range children {
		if child.folder {
			count += v.withheldBelow(child)
		} else if !isFinderFile(child.path.Name()) {
			if _, err := v.repo.contentOf(child); isWithheld(err) {
				count++
			}
		}
	}
	return count
}

func (v *view) summaryOf(it item) (Summary, error) {
	summary := Summary{Name: it.path.Name(), Folder: it.folder, Modified: it.stored.Modified, Masked: it.read.Masked}
	if it.folder {
		return Summary{Name: summary.Name, Folder: true}, nil
	}
	described, err := v.repo.contentOf(it)
	if withheld, ok := errors.AsType[*mask.WithheldError](err); ok {
		summary.Withheld, err = withheld.Cause, nil
	}
	summary.Size = described.size
	return summary, err
}

func (v *view) groundOf(path *graph.Path, resource enforce.Resource) Ground {
	withoutOffer := resource
	withoutOffer.Offer = enforce.Offer{}
	switch {
	case resource.Offer.Made && !v.judge.Decide(enforce.Read, withoutOffer).Permit:
		return Ground{Kind: "share"}
	case path != nil && path.Kind.ToClass():
		return Ground{string(path.Kind), path.Subject, path.Class.Name}
	case path != nil:
		return Ground{Kind: string(path.Kind), Place: path.School.Name}
	case v.judge.User() == v.judge.Student():
		return Ground{Kind: "owner"}
	case resource.Offer.Made:
		return Ground{Kind: "share"}
	default:
		return Ground{Kind: "policy"}
	}
}
