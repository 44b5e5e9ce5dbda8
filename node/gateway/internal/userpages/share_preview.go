package userpages

import (
	"bytes"
	"cmp"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/mask"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

// shareDays is how long a share lasts unless the student chooses otherwise.
const shareDays = 14

// maxPhotoBytes is the most that is read to choose how a share starts.
const maxPhotoBytes = 16 << 20

var tagOpening = regexp.MustCompile(`(?i)(<|＜|&lt;)/?(mask|ｍａｓｋ|マスク)`)

type teacher struct{ ID, Name, As string }

type sharePage struct {
	Place, Name string
	Teachers    []teacher
	// The rest is set once a teacher is chosen.
	Teacher      teacher
	Whole        bool // as the student has chosen
	Today, Until calendar.Date
	// Gets is "whole", "masked", "withheld" or "nothing".
	Gets string
	// WholeAnyway says that the teacher reads it all without a share, and MayGetMore that the policy hides only some tags from them.
	WholeAnyway, MayGetMore bool
	Shown                   viewer
}

// previewShare has a student pick a teacher, and then shows what that teacher would get.
func previewShare(v *web.Visit) error {
	place, err := v.Place()
	if err != nil {
		return err
	}
	about, _, err := v.Describe(place)
	if err != nil || !about.MayShare {
		return cmp.Or(err, dav.ErrForbidden)
	}
	page := sharePage{Place: place.String(), Name: about.Name, Today: v.Today(), Until: v.Today() + shareDays}
	paths, err := v.Gateway.TeachersOf(v.Request.Context(), about.Student)
	if err != nil {
		return err
	}
	for _, path := range paths {
		name := v.Say("pupil-teacher", cmp.Or(path.Teacher.Name, path.Teacher.ID))
		page.Teachers = append(page.Teachers, teacher{path.Teacher.ID, name, v.SayTeacherAs(path.Kind, path.Subject)})
	}
	if at := slices.IndexFunc(page.Teachers, func(t teacher) bool { return t.ID == v.Request.FormValue("teacher") }); at >= 0 {
		page.Teacher = page.Teachers[at]
		if err := page.foresee(v, place, about); err != nil {
			return err
		}
	}
	return web.Render(v, http.StatusOK, "share", v.Say("pupil-share"), page)
}

// hidesNothing is true only of a picture that nobody has marked, which a masked share would withhold.
// Any other format can hold tags where they cannot be looked for, and a failure leaves doubt.
func hidesNothing(v *web.Visit, place dav.Path, about davfs.About) bool {
	marking, err := web.FetchJSON[davfs.Marking](v, marksOf(place, http.MethodGet))
	if err != nil || !marking.Drawable || marking.State != "unmarked" || about.Size > maxPhotoBytes {
		return false
	}
	content, _, err := v.Fetch(web.CallTo(http.MethodGet, place))
	return err == nil && isUntaggedPicture(content)
}

// isUntaggedPicture looks at the bytes, since a picture's caption or comment is text, perhaps in UTF-16.
func isUntaggedPicture(content []byte) bool {
	return strings.HasPrefix(http.DetectContentType(content), "image/") && !tagOpening.Match(bytes.ReplaceAll(content, []byte{0}, nil))
}

func (page *sharePage) foresee(v *web.Visit, place dav.Path, about davfs.About) error {
	how := v.Request.FormValue("how")
	page.Whole = how == "whole" || (how == "" && hidesNothing(v, place, about))

	file, _ := davfs.Classify(about.Path, about.Modified)
	unshared, err := v.Gateway.Foresee(v.Request.Context(), page.Teacher.ID, about.Student, file)
	if err != nil {
		return err
	}
	file.Offer = enforce.Offer{Made: true, Masked: !page.Whole, Until: page.Until}
	decision, err := v.Gateway.Foresee(v.Request.Context(), page.Teacher.ID, about.Student, file)
	if err != nil {
		return err
	}
	page.WholeAnyway = unshared.Permit && !unshared.Masked
	source, sheets := viewed{place: place}, "browse"
	switch {
	case !decision.Permit:
		page.Gets = "nothing"
		return nil
	case !decision.Masked:
		page.Gets = "whole"
	case about.MaskedReaders != nil && about.MaskedReaders.State == "withheld":
		page.Gets = "withheld"
		return nil
	default:
		page.Gets, page.MayGetMore = "masked", !reflect.DeepEqual(decision.Mask, mask.Rule{})
		source.query, sheets = []string{"preview", "1"}, "preview"
	}
	page.Shown, err = viewerOf(v, source, sheets)
	return err
}
