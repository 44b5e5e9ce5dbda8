package userpages

import (
	"errors"
	"net/http"
	"strings"

	"kaban/enforce/mask"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

// markingProblem words a refusal of marks, a release or a masked view. A node gives its causes in English alone.
func markingProblem(v *web.Visit, err error) web.Problem {
	problem := v.ProblemOf(err)
	refusal, refused := errors.AsType[*dav.Refusal](err)
	if !refused {
		return problem
	}
	if _, rest, withheld := strings.Cut(refusal.Reason, "cannot be masked with certainty: "); withheld {
		cause, _, _ := strings.Cut(rest, ". Ask whoever")
		return web.Problem{Status: problem.Status, Meaning: v.Say("is-withheld"), Reason: v.SayFault(cause) + " " + v.Say("ask-the-writer")}
	}
	for opening, key := range map[string]string{"cannot be released: ": "release-refused", "cannot be marked: ": "marks-refused"} {
		if _, cause, found := strings.Cut(refusal.Reason, opening); found {
			return web.Problem{Status: problem.Status, Meaning: v.Say(key, v.SayCause(&mask.WithheldError{Cause: strings.TrimRight(cause, ". \n")}))}
		}
	}
	if problem.Status == http.StatusPreconditionFailed {
		return web.Problem{Status: problem.Status, Meaning: v.Say("changed-while-marking")}
	}
	return problem
}

// withCauses has a page's errors worded by markingProblem.
func withCauses(page func(*web.Visit) error) func(*web.Visit) error {
	return func(v *web.Visit) error {
		if err := page(v); err != nil {
			return v.ShowProblem(markingProblem(v, err))
		}
		return nil
	}
}
