package classpages

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"kaban/davfs"
	"kaban/internal/say"
	"kaban/node/gateway/internal/web"
)

func mayRemain(made web.Delivery) bool {
	return isSaved(made) || made.Outcome == remains || made.Outcome == unreached
}

func (d *desk) withdraw(v *web.Visit) error {
	user := v.Caller().User
	defer d.takeTurn(user)()
	made, err := deliveriesOf(v)
	if err != nil {
		return err
	}
	batch := made[0].Batch
	d.dropIf(func(key pileKey, p *pile) bool { return p.user == user && key.batch == batch }) // or another try would save it after all
	defer carryOn(v)()
	made = slices.DeleteFunc(made, func(m web.Delivery) bool { return !mayRemain(m) })
	err = sideBySide(len(made), func(i int) { takeBack(v, &made[i]) })
	if err := cmp.Or(v.Gateway.KeepDeliveries(user, made), err); err != nil {
		return err
	}
	return goTo(v, "class/batch", "batch", batch)
}

// takeBack names the content by its ETag, so it never takes what was there before, or what has been saved since.
func takeBack(v *web.Visit, made *web.Delivery) {
	var err error
	if made.Digest != "" {
		if made.ETag, err = etagIfSaved(v, *made); err == nil {
			if made.Digest = ""; made.ETag == "" {
				made.Outcome, made.Notes = unsaved, nil
				return
			}
		}
	}
	var answer davfs.Withdrawn
	if err == nil {
		answer, err = web.FetchJSON[davfs.Withdrawn](v, callAbout(http.MethodDelete, *made).Asking("withdraw", "").With("If-Match", cmp.Or(made.ETag, `""`)))
	}
	switch statusOf(err) {
	case 0:
		made.Outcome, made.Notes = withdrawn, notesOn(v, answer)
	case http.StatusNotFound, http.StatusPreconditionFailed:
		made.Outcome, made.Notes = changed, []say.Text{web.SayBoth("class-changed-hint")}
	default:
		made.Outcome, made.Notes = remains, []say.Text{v.ProblemInBoth(err)}
	}
}

func notesOn(v *web.Visit, answer davfs.Withdrawn) (notes []say.Text) {
	for _, opening := range answer.OpenedBy {
		when := v.Calendar.Local(opening.Time).Format("2006-01-02 15:04")
		if opening.Unknown {
			notes = append(notes, web.SayBoth("openings-lost", when))
			continue
		}
		name, _ := v.NameOf(opening.User) // or else their id
		notes = append(notes, web.SayBoth("class-opened-by", name, when))
	}
	if answer.Returned {
		notes = append(notes, web.SayBoth("class-returned"))
	}
	if len(answer.Copies) > 0 {
		notes = append(notes, web.SayBoth("class-copies", strings.Join(answer.Copies, ", ")))
	}
	return notes
}
