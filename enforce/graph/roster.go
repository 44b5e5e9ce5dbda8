package graph

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"kaban/enforce/calendar"
)

// Kind is the kind of a dated relation.
type Kind string

// The dated relations.
const (
	Belong Kind = "belong" // teacher or student → class
	Teach  Kind = "teach"  // teacher → class, with a subject
	Manage Kind = "manage" // admissions officer → school
	Staff  Kind = "staff"  // teacher → school
	Choice Kind = "choice" // applicant → school
)

// Check says why k is not one of the dated relations.
func (k Kind) Check() error {
	if !slices.Contains([]Kind{Belong, Teach, Manage, Staff, Choice}, k) {
		return fmt.Errorf("%q is not a relation; use belong, teach, manage, staff or choice", k)
	}
	return nil
}

// ToClass reports whether the relation's target is a class, and not a school.
func (k Kind) ToClass() bool { return k == Belong || k == Teach }

// Allows reports whether a teacher, or else a student, can have such a relation.
func (k Kind) Allows(teacher bool) bool { return k == Belong || teacher != (k == Choice) }

// Role is one of a teacher's roles, such as post=trainee.
type Role struct {
	Group string `json:"group"`
	Name  string `json:"name"`
	// School, if set, is the only school at which the role is held.
	School string `json:"school,omitempty"`
}

// HeldAt reports whether the role counts at a school. At "", only a role with no school does.
func (r Role) HeldAt(school string) bool { return r.School == "" || r.School == school }

// Teacher is any member of staff.
type Teacher struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	Roles []Role `json:"roles,omitempty"`
	// Username and Email are other names with which the teacher signs in.
	Username string `json:"username,omitempty"`
	Email    string `json:"email,omitempty"`
	// ProviderID is the lasting id of their account at the school's OpenID provider.
	ProviderID string `json:"providerId,omitempty"`
}

// Student owns a repository, held by the node that Node names.
type Student struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	// Kana is how the name is read, for searching.
	Kana string `json:"kana,omitempty"`
	Node string `json:"node"`
	// Username and Email are other names with which the student signs in.
	Username string `json:"username,omitempty"`
	Email    string `json:"email,omitempty"`
	// ProviderID is the lasting id of their account at the school's OpenID provider.
	ProviderID string `json:"providerId,omitempty"`
}

// School is a school of some type, such as "junior".
type School struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	Type string `json:"type,omitempty"`
}

// Class is a room of a school. It lasts for years while its members change.
type Class struct {
	ID     string `json:"id"`
	Name   string `json:"name"`
	School string `json:"school"`
	Grade  string `json:"grade,omitempty"`
	Number string `json:"number,omitempty"`
}

// Relation is known by its person, kind, target, subject and first day.
type Relation struct {
	Person  string `json:"person"`
	Kind    Kind   `json:"relation"`
	Target  string `json:"target"`
	Subject string `json:"subject,omitempty"`
	calendar.Period
	// Year is the school year in which the relation starts.
	Year int `json:"year"`
	// Number is a student's place on their class's list (出席番号), or 0 for none.
	Number int `json:"number,omitempty"`
}

// Roster is a set of people, places and relations.
type Roster struct {
	Schools   []School   `json:"schools,omitempty"`
	Classes   []Class    `json:"classes,omitempty"`
	Teachers  []Teacher  `json:"teachers,omitempty"`
	Students  []Student  `json:"students,omitempty"`
	Relations []Relation `json:"relations,omitempty"`
	// Subjects are those that have other names. Apply removes one that is given with none.
	Subjects []Subject `json:"subjects,omitempty"`
	// Withdrawn are relations for Apply to remove, since one that has not begun cannot be
	// ended. A graph never returns any.
	Withdrawn []Relation `json:"withdrawn,omitempty"`
	// Corrections are all that a graph has had. Apply first carries out those that are new to it.
	Corrections Corrections `json:"corrections,omitempty"`
}

// An id becomes a folder name, a URL segment and an HTTP Basic user name.
var idPattern = regexp.MustCompile(`^[\pL\pN_]([\pL\pN\pM_.@+-]{0,62}[\pL\pN\pM_])?$`)

// CheckID says why text cannot be an id.
func CheckID(text string) error {
	if !isPlainID(text) && !idPattern.MatchString(text) {
		return fmt.Errorf("%q cannot be an id: use up to 64 letters, digits and _, with . @ + - only in between", text)
	}
	return nil
}

// isPlainID spares most requests the pattern. It accepts nothing that the pattern would not.
func isPlainID(text string) bool {
	for i := range len(text) {
		c := text[i]
		if fits := 'a' <= c && c <= 'z' || '0' <= c && c <= '9' || c == '-' && i > 0 && i < len(text)-1; !fits {
			return false
		}
	}
	return text != "" && len(text) <= 64
}

// Check says what is wrong with the relation in itself.
func (r Relation) Check() error {
	switch {
	case r.Kind.Check() != nil:
		return r.Kind.Check()
	case r.Kind == Teach && r.Subject == "":
		return errors.New("a teach relation needs a subject")
	case r.Kind != Teach && r.Subject != "":
		return fmt.Errorf("a %s relation has no subject", r.Kind)
	case !isFolderName(r.Subject):
		return fmt.Errorf("the subject %q cannot be a folder's name", r.Subject)
	case r.Number < 0:
		return fmt.Errorf("%d cannot be a number in class", r.Number)
	case r.To < r.From:
		return fmt.Errorf("the relation ends on %v, before it starts on %v", r.To, r.From)
	}
	return errors.Join(CheckID(r.Person), CheckID(r.Target))
}

// Check says what is wrong with the rows in themselves. A graph checks what they refer to.
func (r Roster) Check() error {
	var problems []error
	for _, school := range r.Schools {
		problems = append(problems, CheckID(school.ID))
	}
	for _, class := range r.Classes {
		problems = append(problems, CheckID(class.ID), CheckID(class.School))
	}
	for _, teacher := range r.Teachers {
		problems = append(problems, CheckID(teacher.ID))
		for _, role := range teacher.Roles {
			problems = append(problems, CheckID(role.Group))
			if role.School != "" {
				problems = append(problems, CheckID(role.School))
			}
		}
	}
	for _, student := range r.Students {
		problems = append(problems, CheckID(student.ID), CheckID(student.Node))
	}
	for _, subject := range r.Subjects {
		problems = append(problems, subject.Check())
	}
	for _, relation := range slices.Concat(r.Relations, r.Withdrawn) {
		if err := relation.Check(); err != nil {
			problems = append(problems, fmt.Errorf("%s %s %s: %w", relation.Person, relation.Kind, relation.Target, err))
		}
	}
	for _, correction := range r.Corrections {
		problems = append(problems, correction.Check())
	}
	if err := errors.Join(problems...); err != nil {
		return fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	return nil
}
