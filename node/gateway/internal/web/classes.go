package web

import (
	"cmp"
	"context"
	"sync"
	"time"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/gateway/internal/tree"
)

// Rolls is what the pages of a whole class can ask for.
type Rolls interface {
	// Roll returns, in order, the pupils that show in a folder of the user's tree, and all its present applicants.
	Roll(ctx context.Context, user string, class dav.Path) ([]Pupil, error)
	// Applications returns what a list tells of each applicant of a Roll.
	Applications(ctx context.Context, user string, applicants []Pupil) ([]Application, error)
	// NoteOpened remembers that a user has been shown an applicant's folder, or something in it.
	NoteOpened(user, student string, class dav.Path) error
	// Deliveries returns those of a user's batch, or with "" of all their recent ones.
	Deliveries(user, batch string) ([]Delivery, error)
	KeepDeliveries(user string, deliveries []Delivery) error
}

// Pupil is a line of a class's list.
type Pupil struct {
	graph.Student
	Folder dav.Path
	Number int
	// Empty says that the node shows the user nothing, and Unreached that it has not answered.
	Empty, Unreached bool
}

// Application has the names of the schools that an applicant is at today, and when the user first opened their folder.
type Application struct {
	Schools []string
	Opened  time.Time
}

// Delivery is what became of one pupil's file in a batch. It grants nothing: the node decides a withdrawal like any other.
type Delivery struct {
	Batch   string    `json:"batch"`
	Time    time.Time `json:"time"`
	Class   dav.Path  `json:"class"`
	Student string    `json:"student"`
	// Path is below the repository's root.
	Path    dav.Path `json:"path"`
	Outcome string   `json:"outcome"`
	// ETag is the saved content's. Until there is one, Digest tells whether a save that got no answer has happened.
	ETag   string `json:"etag,omitempty"`
	Digest string `json:"digest,omitempty"`
	// Notes say why it was refused, or what its withdrawal has found.
	Notes []say.Text `json:"notes,omitempty"`
}

// Below goes on from a call's place to one inside it.
func (c Call) Below(path dav.Path) Call { c.path = c.path.Join(path...); return c }

// AmongApplicants reports whether a place is a school's folder of applicants, or lies in one.
func AmongApplicants(place dav.Path) bool {
	if !tree.InClass(place) {
		return false
	}
	class, _ := tree.SplitClass(place[1])
	return class == ""
}

// NoteShown remembers that the user has opened an applicant, if the place that a node has just shown them is one's.
func (v *Visit) NoteShown(place dav.Path, student string) {
	if student != "" && AmongApplicants(place) {
		if err := v.Gateway.NoteOpened(v.caller.User, student, place[:2]); err != nil {
			v.Log.Warn("an applicant could not be noted as opened", "cause", err)
		}
	}
}

// Surrounding is the class in which a place lies. It has no Folder if there is none.
type Surrounding struct {
	Folder, Name string
	Applicants   bool
	// Inside says that the place is a pupil's, and not the class's own folder.
	Inside bool
}

// ClassAround is for a template, which has its place as text.
func (f Frame[T]) ClassAround(place string) Surrounding {
	path, _ := dav.SplitPath(place) // one that is wrong lies nowhere
	if f.Student != "" || !tree.InClass(path) {
		return Surrounding{}
	}
	name, year := tree.SplitClass(path[1])
	return Surrounding{path[:2].String(), f.v.Say("class-in-year", cmp.Or(name, f.v.Say("home-applicants")), year), name == "", len(path) > 2}
}

// SayBoth returns a message for keeping, since its reader may change their language.
func SayBoth(key string, values ...string) say.Text {
	return say.Text{English: english.say(key, values...), Japanese: japanese.say(key, values...)}
}

// ProblemInBoth words an error for keeping.
func (v *Visit) ProblemInBoth(err error) say.Text {
	in := func(l *language) string {
		other := *v
		other.language = l
		return other.ProblemOf(err).Meaning
	}
	return say.Text{English: in(english), Japanese: in(japanese)}
}

// Pocket holds what is private to one sign-in, in memory, and has it let go when that ends.
type Pocket struct {
	mu      sync.Mutex // guards the fields below
	ended   bool
	release func()
}

// Pocket returns the same one for each visit of a sign-in.
func (v *Visit) Pocket() *Pocket { return &v.session.pocket }

// AtEnd sets what is done when the sign-in ends. It reports false if that has happened.
func (p *Pocket) AtEnd(release func()) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.release = release
	return !p.ended
}

func (p *Pocket) end() {
	p.mu.Lock()
	release := p.release
	p.ended, p.release = true, nil
	p.mu.Unlock()
	if release != nil {
		release()
	}
}
