package adminpages

import (
	"errors"
	"net/http"

	"kaban/enforce/calendar"
	"kaban/internal/dav"
	"kaban/internal/say"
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
	if err := use(client); err != nil {
		return errors.Join(err, dav.Refuse(http.StatusBadRequest, say.Of(err).In(say.Language(v.Language()))))
	}
	return nil
}

func dateIn(v *web.Visit, field string, otherwise calendar.Date) (calendar.Date, error) {
	if v.Request.FormValue(field) == "" {
		return otherwise, nil
	}
	return calendar.ParseDate(v.Request.FormValue(field))
}
