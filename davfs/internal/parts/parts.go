// Package parts gives a user the elements of XML and the fields of JSON that the policy lets them read,
// and merges what they save into the stored document. It never touches the store or HTTP: its caller
// brings the bytes and keeps the result.
package parts

import (
	"crypto/sha256"
	"errors"
	"io"

	"kaban/enforce"
	"kaban/enforce/mask"
	"kaban/internal/doctree"
	rules "kaban/policies/parts"
)

// working bounds the documents that a process holds as trees at one time.
var working = make(chan struct{}, 2)

func work() (done func()) {
	working <- struct{}{}
	return func() { <-working }
}

// Guard applies the rules on one document to one user. Like its judge, it is for one goroutine.
type Guard struct {
	judge    *enforce.Judge
	resource enforce.Resource
	// One of these is set.
	schema   *rules.Schema
	elements *rules.Elements
	// bound says that the place, and not the content, has brought the elements.
	bound bool
	// undecided is why a request about a part could not be decided, if one could not.
	undecided error
}

// Governing returns the guard of content at a place, or nil if no rule on parts is about it.
// JSON is known by its place, and XML by its place or else its root element.
func Governing(judge *enforce.Judge, resource enforce.Resource, content *io.SectionReader) (*Guard, error) {
	policy := judge.Parts()
	if schema := policy.SchemaAt(resource.Path); schema != nil {
		return &Guard{judge: judge, resource: resource, schema: schema}, nil
	}
	if elements := policy.ElementsAt(resource.Path); elements != nil {
		return &Guard{judge: judge, resource: resource, elements: elements, bound: true}, nil
	}
	if !policy.OnElements() {
		return nil, nil
	}
	for _, size := range []int64{4 << 10, doctree.MaxSize} {
		head, err := headOf(content, size)
		if first := doctree.FirstMark(head); err != nil || (first != '<' && first != 0) {
			return nil, err
		}
		names, found := doctree.RootNames(head)
		for _, name := range names {
			if elements := policy.ElementsOf(name); elements != nil {
				return &Guard{judge: judge, resource: resource, elements: elements}, nil
			}
		}
		if found || content.Size() <= size || (size == doctree.MaxSize && doctree.FirstMark(head) == 0) {
			return nil, nil
		}
	}
	// The root lies too far in to tell. No rule selects anything in such a file.
	return &Guard{judge: judge, resource: resource, elements: &rules.Elements{}}, nil
}

func headOf(content *io.SectionReader, most int64) ([]byte, error) {
	head := make([]byte, min(content.Size(), most))
	_, err := io.ReadFull(io.NewSectionReader(content, 0, content.Size()), head)
	return head, err
}

// LooksLikeJSON reports whether content begins as an object or array does.
func LooksLikeJSON(content *io.SectionReader) (bool, error) {
	head, err := headOf(content, 4<<10)
	return doctree.FirstMark(head) == '{' || doctree.FirstMark(head) == '[', err
}

// Format differs between documents that are under different rules.
func (g *Guard) Format() string {
	if g.schema != nil {
		return "json:" + g.schema.ID()
	}
	return "xml:" + g.elements.Root()
}

// Summary is what a user has of a stored document. It holds no content, so it may be cached.
type Summary struct {
	Format string
	// Size and Digest are those of the view.
	Size   int64
	Digest [sha256.Size]byte
	// AsStored says that the view is the file, which was not read to its end. There is no Digest.
	AsStored bool
	// Withheld, if not nil, is a *mask.WithheldError, and there is no view.
	Withheld error
	// Whole says that the user would read all of the document, whatever it held.
	Whole bool
	// Hides says that the view lacks something.
	Hides bool
	// MayWrite is about some part, and MayDelete about all.
	MayWrite, MayDelete bool
	// Undecided is why a part was refused for want of a decision.
	Undecided error
}

// The causes say nothing of the content: a parser's own words could quote it.
var (
	errDamaged = &mask.WithheldError{Cause: "it is not a well-formed document of the expected shape and size, so its parts cannot be told apart"}
	errCrossed = &mask.WithheldError{Cause: "it has a masked region that does not begin and end in one element or value"}
)

// View returns the user's view of a stored document, unless that is withheld or AsStored.
func (g *Guard) View(content *io.SectionReader) (Summary, []byte, error) {
	defer work()()
	summary := Summary{Format: g.Format()}
	stored, err := g.openStored(content)
	if errors.Is(err, errDamaged) {
		summary.Whole, summary.Undecided = g.always(enforce.Read, enforce.Read), g.undecided
		switch {
		case content.Size() == 0: // programs create a file empty, and then fill it
			summary.AsStored, summary.MayWrite, summary.MayDelete = true, true, true
		case summary.Whole:
			summary.AsStored, summary.Size = true, content.Size()
			summary.MayWrite, summary.MayDelete = g.mayReplace(), g.always(enforce.Delete, enforce.Delete)
		default:
			summary.Withheld, summary.Hides = errDamaged, true
		}
		return summary, nil, nil
	} else if err != nil {
		return summary, nil, err
	}
	v, err := stored.view()
	if err != nil {
		summary.Withheld, summary.Hides = err, true
		return summary, nil, nil
	}
	summary.Size, summary.Digest, summary.Hides = int64(len(v.raw)), sha256.Sum256(v.raw), v.hides
	summary.Whole = !v.hides && g.always(enforce.Read, enforce.Read, stored.roles...)
	summary.MayWrite, summary.MayDelete = stored.writesSome, !v.hides && len(v.sealed) == 0 && stored.allows(mayErase)
	summary.Undecided = g.undecided
	return summary, v.raw, nil
}

func (g *Guard) mayReplace() bool {
	return g.always(enforce.Read, enforce.Read) && g.always(enforce.Write, enforce.Write) && g.always(enforce.Write, enforce.Delete)
}

// openStored fails with errDamaged if the user's rights on the parts cannot be known.
func (g *Guard) openStored(content *io.SectionReader) (*judged, error) {
	if content.Size() > doctree.MaxSize {
		return nil, errDamaged
	}
	raw, err := headOf(content, doctree.MaxSize)
	if err != nil {
		return nil, err
	}
	d, err := g.decodeAndParse(raw, nil)
	if err != nil {
		return nil, errDamaged
	}
	var roles []string
	if g.schema != nil {
		for _, fault := range g.schema.Faults(d) {
			if fault.Misshapen {
				return nil, errDamaged
			}
		}
		roles = g.schema.RolesOf(d, g.judge.User())
	}
	stored, err := g.judgeParts(d, roles)
	if err != nil {
		return nil, errDamaged
	}
	return stored, nil
}

func (g *Guard) decodeAndParse(raw []byte, like *doctree.Text) (*doctree.Document, error) {
	text, err := doctree.Decode(raw, like)
	if err != nil {
		return nil, err
	}
	return g.parse(text)
}

func (g *Guard) parse(text *doctree.Text) (*doctree.Document, error) {
	if g.schema != nil {
		return doctree.ParseJSON(text)
	}
	d, err := doctree.ParseXML(text)
	if err == nil && d.Root.Local() != g.elements.Root() {
		return nil, text.ErrorAt(d.Root.Start, "the root element must be <%s>", g.elements.Root())
	}
	return d, err
}
