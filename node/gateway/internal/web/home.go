package web

import (
	"context"
	"time"

	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/internal/api"
	"kaban/node/internal/server"
)

// Homes is what the home pages of teachers and students can ask for.
type Homes interface {
	// Classes returns the user's present ones, in the order of their tree.
	Classes(ctx context.Context, user string) ([]Class, error)
	// News asks the node of each student in the caller's tree, which decides and records what it tells.
	News(ctx context.Context, caller server.Caller, since Bookmark) ([]StudentNews, error)
	// SeatsWithWorkflows is StudentsWithWorkflows, in the order of the user's classes.
	SeatsWithWorkflows(ctx context.Context, user string, match func(graph.Student) bool) ([]Seat, error)
	// Looks is zero for a user who has never looked.
	Looks(user string) (Looks, error)
	KeepLooks(user string, looks Looks) error
	// TeachersOf returns one path for each teacher whom a student has at school today, the closest first.
	TeachersOf(ctx context.Context, student string) ([]graph.Path, error)
	// Foresee says what the policy would let a teacher read of a student's file. It reads no record.
	Foresee(ctx context.Context, teacher, student string, file enforce.Resource) (enforce.Decision, error)
}

// Class is a folder of a user's tree that holds students. It has no name if they are a school's applicants.
type Class struct {
	Folder     dav.Path
	Name, Year string
	Students   int
}

// Seat is where a user has a student.
type Seat struct {
	Student graph.Student
	Folder  dav.Path
	// Class is the name of the present one, if the user has one with the student.
	Class  string
	Number int
}

// StudentNews is what one student's node has told a user.
type StudentNews struct {
	api.News
	Seat
	// Unreached says that the node has told nothing. Only if Met may the user then hear of the student.
	Unreached, Met bool
}

// Bookmark is how far a user has been told of changes.
type Bookmark struct {
	At time.Time `json:"at"`
	// Behind has an earlier time for the students of whom they could not be told then.
	Behind map[string]time.Time `json:"behind,omitempty"`
}

// For returns the time after which a student's changes are new.
func (b Bookmark) For(student string) time.Time {
	if earlier, behind := b.Behind[student]; behind {
		return earlier
	}
	return b.At
}

// Looks is kept for each user. Their home page lists what is newer than Since, and has last shown all up to Shown.
type Looks struct {
	Since Bookmark `json:"since"`
	Shown Bookmark `json:"shown"`
	// SignIn is when the latest session that has looked began.
	SignIn time.Time `json:"signIn"`
}

// SignedInAt is when the session began, by the machine's clock.
func (v *Visit) SignedInAt() time.Time { return v.session.began }

// Forward answers with another page, which passes its own checks, under the address that was asked for.
func (v *Visit) Forward(path string) {
	request := v.Request.Clone(v.Request.Context())
	request.URL.Path, request.URL.RawPath = path, ""
	v.mux.ServeHTTP(v.Response, request)
}
