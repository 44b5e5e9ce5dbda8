package graph

import "context"

// SignInNames are all that one teacher or student can sign in as.
type SignInNames struct{ ID, Username, Email, ProviderID string }

// Directory is a graph that lists everyone's sign-in names for much less than an Export. Both stores are one.
type Directory interface {
	SignInNames(ctx context.Context) ([]SignInNames, error)
}

// SignInNames returns those of every teacher and student.
func (r Roster) SignInNames() []SignInNames {
	all := make([]SignInNames, 0, len(r.Teachers)+len(r.Students))
	for _, teacher := range r.Teachers {
		all = append(all, SignInNames{teacher.ID, teacher.Username, teacher.Email, teacher.ProviderID})
	}
	for _, student := range r.Students {
		all = append(all, SignInNames{student.ID, student.Username, student.Email, student.ProviderID})
	}
	return all
}
