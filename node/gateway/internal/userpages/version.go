package userpages

import (
	"net/http"
	"slices"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

type versionPage struct {
	located
	Version davfs.Version
	Viewer  viewer
	// Current is zero if the file has been deleted.
	Current davfs.About
}

// showVersion shows an earlier version as the file's page shows the present one.
func showVersion(v *web.Visit) error {
	place, err := v.Place()
	if err != nil {
		return err
	}
	versions, err := web.FetchJSON[[]davfs.Version](v, web.CallTo(http.MethodGet, place).Asking("versions", ""))
	if err != nil {
		return err
	}
	at := slices.IndexFunc(versions, func(version davfs.Version) bool { return version.ID == v.Request.FormValue("version") })
	if at < 0 {
		return dav.ErrAbsent
	}
	page := versionPage{Version: versions[at], located: locate(v, place, web.RootOf(place, davfs.About{Path: versions[at].Path}))}
	if page.Current, _, err = v.Describe(place); err != nil && !isAbsent(err) {
		return err
	}
	if page.Viewer, err = viewerOf(v, viewed{place, []string{"version", page.Version.ID}}, "version"); err != nil {
		return err
	}
	return web.Render(v, http.StatusOK, "version", place.Name(), page)
}
