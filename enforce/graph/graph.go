// Package graph describes the shared graph of teachers, classes and students. It stores nothing, which
// its sub-packages do, and knows nothing of policies but which one is in force.
package graph

import (
	"context"
	"errors"

	"kaban/enforce/calendar"
)

// Definite answers. Any other error from a graph means that it could not answer.
var (
	ErrNotFound = errors.New("not in the graph")
	ErrConflict = errors.New("the graph has changed")
	ErrInvalid  = errors.New("invalid roster")
)

// Nobody is a user with no paths, for whom a slice says only where its student is.
const Nobody = ""

// Source is the part of the graph that a node uses. People come without their Username, Email and ProviderID,
// which no decision needs.
type Source interface {
	// Head returns the current revision and policy.
	Head(ctx context.Context) (Head, error)
	// Slice returns all that decisions about one student need, or ErrNotFound.
	Slice(ctx context.Context, student string) (Slice, error)
	// SlicesFor returns the slices of those students who exist, with only the user's paths in them
	// and no Attendance.
	SlicesFor(ctx context.Context, user string, students []string) ([]Slice, error)
	// Roles returns a teacher's roles, and none for any other id.
	Roles(ctx context.Context, user string) ([]Role, error)
	// Posts returns a teacher's relations to schools, of any period, and none for any other id.
	Posts(ctx context.Context, user string) ([]Post, error)
	// Schools returns them all, by id.
	Schools(ctx context.Context) ([]School, error)
	// Students returns, by id, the students that a node holds, or all of them for "".
	Students(ctx context.Context, node string) ([]Student, error)
	// SetFiles makes files the whole list of a student's files. It fails with ErrConflict
	// unless node holds the student. The revision stays.
	SetFiles(ctx context.Context, node, student string, files []File) error
}

// Graph is the whole graph. Every write applies whole or not at all.
type Graph interface {
	Source
	// PathsFrom returns the paths from a teacher to all of their students.
	PathsFrom(ctx context.Context, teacher string) ([]Path, error)
	// Apply adds or updates the roster's rows and starts a new revision. A known student
	// keeps their node. A bad row, an unknown reference, or one id for both a teacher and
	// a student is ErrInvalid. Withdrawn relations are removed first; one that is not there is no error.
	Apply(ctx context.Context, roster Roster) (Head, error)
	// Place hands a student from one node to another and starts a new revision.
	// It fails with ErrConflict unless from holds the student.
	Place(ctx context.Context, student, from, to string) (Head, error)
	// SetPolicy names the policy in force. It fails with ErrConflict unless the version is
	// higher than the one named so far. The revision stays.
	SetPolicy(ctx context.Context, policy Policy) (Head, error)
	// Export returns everything, sign-in names too, in the order that Contents.Sort gives.
	Export(ctx context.Context) (Contents, error)
	// Import fills an empty graph, Head included; any other graph is ErrConflict.
	Import(ctx context.Context, contents Contents) error
	Close() error
}

// Head says how current a copy of the graph is.
type Head struct {
	Revision uint64 `json:"revision"`
	Policy   Policy `json:"policy"`
	// Corrected is the serial of the last Correction.
	Corrected int64 `json:"corrected,omitempty"`
}

// Policy names one published bundle. Versions start at 1.
type Policy struct {
	Version uint64 `json:"version"`
	Hash    string `json:"hash"`
}

// Slice is one student's part of the graph.
type Slice struct {
	Student Student `json:"student"`
	Paths   []Path  `json:"paths"`
	// HasFiles tells a lost repository from one that was never used.
	HasFiles bool `json:"hasFiles"`
	// Attendance is of any period, and unlike Paths includes classes that have no teacher.
	Attendance []Attendance `json:"attendance,omitempty"`
}

// Attendance is a student's belong relation to a class of the school with that id.
type Attendance struct {
	School string `json:"school"`
	calendar.Period
}

// Path joins one relation of a teacher to one relation of a student whose periods overlap.
type Path struct {
	Teacher Teacher `json:"teacher"`
	Student Student `json:"student"`
	// Kind and Subject are those of the teacher's relation.
	Kind          Kind            `json:"relation"`
	Subject       string          `json:"subject,omitempty"`
	TeacherPeriod calendar.Period `json:"teacherPeriod"`
	StudentPeriod calendar.Period `json:"studentPeriod"`
	School        School          `json:"school"`
	// Class is the student's class; it is empty on a path to an applicant.
	Class Class `json:"class,omitzero"`
	// Number is that of the student's relation.
	Number int `json:"number,omitempty"`
	// OtherNames are those of Subject.
	OtherNames []string `json:"otherNames,omitempty"`
}

// Shared returns the days on which both relations held, and whether there are any.
func (p Path) Shared() (calendar.Period, bool) { return p.TeacherPeriod.Overlap(p.StudentPeriod) }

// Post is a teacher's manage or staff relation.
type Post struct {
	Kind   Kind   `json:"relation"`
	School School `json:"school"`
	calendar.Period
}

// File is a file of a student's repository, named by its path there.
type File struct {
	Student string `json:"student"`
	Path    string `json:"path"`
	Type    string `json:"type"`
}
