package adminpages

import (
	"errors"
	"net/http"

	"kaban/enforce/calendar"
	"kaban/internal/dav"
	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
)

// administer uses the same client as the command line. An administrator is told any cause in full.
func administer(v *web.Visit, use func(*admin.Client) error) error {
	client, err := v.Gateway.Administer(v.Caller().User)
	if err != nil {
		return err
	}
	defer client.Close()
	if err = use(client); err == nil {
		return nil
	}
	problem := v.ProblemOf(errors.Join(err, dav.Refuse(http.StatusBadRequest, err.Error())))
	if _, refused := errors.AsType[*dav.Refusal](err); !refused || (v.Language() != "en" && problem.Status != http.StatusNotFound) {
		cause := v.CauseOf(err, "admin-failed")
		if problem.Technical = cause.Technical; cause.Words != problem.Meaning {
			problem.Reason = cause.Words
		}
	}
	return v.ShowProblem(problem)
}

func dateIn(v *web.Visit, field string, otherwise calendar.Date) (calendar.Date, error) {
	if v.Request.FormValue(field) == "" {
		return otherwise, nil
	}
	return calendar.ParseDate(v.Request.FormValue(field))
}
