package userpages

import (
	"errors"
	"net/http"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

// thumbnail gives way to the icon for a file that is withheld or cannot be drawn, so that a list has no broken picture.
func thumbnail(v *web.Visit) error {
	place, err := v.Place()
	if err != nil {
		return err
	}
	err = sendPicture(v, web.CallTo(http.MethodGet, place).Asking("thumbnail", ""))
	if refusal, ok := errors.AsType[*dav.Refusal](err); ok && (refusal.Status == http.StatusUnsupportedMediaType || refusal.Status == http.StatusForbidden) {
		v.Redirect(web.IconURL(place.Name()), nil)
		return nil
	}
	return err
}
