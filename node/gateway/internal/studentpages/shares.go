package studentpages

import (
	"net/http"
	"path"
	"time"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

type standingShare struct {
	davfs.Share
	Name, Place, Who string
}

// ownNews asks the student's node for their shares and workflows, and for no changes.
func ownNews(v *web.Visit) (web.StudentNews, error) {
	if !v.IsStudent() {
		return web.StudentNews{}, dav.ErrAbsent
	}
	all, err := v.Gateway.News(v.Request.Context(), v.Caller(), web.Bookmark{At: v.Now().Add(24 * time.Hour)})
	switch {
	case err != nil:
		return web.StudentNews{}, err
	case len(all) == 0:
		return web.StudentNews{}, dav.ErrAbsent
	case all[0].Unreached:
		return web.StudentNews{}, dav.Unavailable("The node that holds this student's records does not answer.", nil)
	}
	return all[0], nil
}

func sharesOf(v *web.Visit, own web.StudentNews) (shares []standingShare, err error) {
	names := map[string]string{}
	for _, share := range own.Shares {
		if names[share.Teacher] == "" {
			if names[share.Teacher], err = v.NameOf(share.Teacher); err != nil {
				return nil, err
			}
		}
		shares = append(shares, standingShare{share, path.Base(share.Path), own.Folder.String() + "/" + share.Path, v.Say("pupil-teacher", names[share.Teacher])})
	}
	return shares, nil
}

func listShares(v *web.Visit) error {
	own, err := ownNews(v)
	if err != nil {
		return err
	}
	shares, err := sharesOf(v, own)
	if err != nil {
		return err
	}
	return web.Render(v, http.StatusOK, "shares", v.Say("pupil-shares"), shares)
}
