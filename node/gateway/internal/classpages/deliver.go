package classpages

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"slices"
	"time"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/gateway/internal/web"
)

// The outcomes of a delivery, which are stored.
const (
	saved     = "saved"
	replaced  = "replaced"
	present   = "present" // the name was taken
	refused   = "refused"
	unreached = "unreached" // it may or may not have been saved
	withdrawn = "withdrawn"
	changed   = "changed" // since it was saved, so it was not withdrawn
	remains   = "remains" // its withdrawal has failed, and can be tried again
	unsaved   = "unsaved" // it was unreached, and its withdrawal has found nothing
)

const (
	longestBatch = 10 * time.Minute
	clockSlack   = time.Minute // between the gateway and a node
)

// carryOn keeps a batch going when the browser gives up its request, as it does at a second click.
func carryOn(v *web.Visit) (stop func()) {
	request := v.Request
	ctx, cancel := context.WithTimeout(context.WithoutCancel(request.Context()), longestBatch)
	v.Request = request.WithContext(ctx)
	return func() { cancel(); v.Request = request }
}

// showIfSent answers with the results of the request's batch, if it has any.
func (d *desk) showIfSent(v *web.Visit) (bool, error) {
	batch, err := batchOf(v)
	if err != nil {
		return false, nil //nolint:nilerr // what has no name has not been sent
	}
	made, err := v.Gateway.Deliveries(v.Caller().User, batch)
	if err != nil || len(made) == 0 {
		return false, err
	}
	if p := d.pileOf(v); p != nil && (p.plan.Load() == nil || !p.plan.Load().sent) { // it was uploaded again
		d.drop(p)
	}
	return true, goTo(v, "class/batch", "batch", batch)
}

// send notes every delivery before it makes the first, so that a crash leaves nothing that cannot be withdrawn.
func (d *desk) send(v *web.Visit, c class, p *pile, next plan) error {
	if len(next.scans) == 0 {
		return refuse(http.StatusBadRequest, "class-nobody")
	}
	made, now, digests := make([]web.Delivery, len(next.scans)), v.Now().UTC(), map[*byte]string{}
	for i, s := range next.scans {
		if digests[&s.content[0]] == "" {
			digest := sha256.Sum256(s.content)
			digests[&s.content[0]] = hex.EncodeToString(digest[:])
		}
		made[i] = web.Delivery{
			Batch: p.key.batch, Time: now, Class: c.Folder, Student: s.Pupil, Path: next.pathOf(s.upload),
			Outcome: unreached, Digest: digests[&s.content[0]],
		}
	}
	if err := v.Gateway.KeepDeliveries(p.user, made); err != nil {
		return err
	}
	next.sent = true
	return d.deliver(v, c, p, next, made, firstTry)
}

type attempt int

const (
	firstTry attempt = iota
	anotherTry
	replacing
)

// deliver makes some of a plan's deliveries, and lets go of what is saved.
func (d *desk) deliver(v *web.Visit, c class, p *pile, next plan, due []web.Delivery, how attempt) error {
	defer carryOn(v)()
	err := sideBySide(len(due), func(i int) {
		pupil, inClass := c.pupil(due[i].Student)
		at := slices.IndexFunc(next.scans, func(s scan) bool { return s.Pupil == due[i].Student })
		if !inClass || at < 0 {
			return
		}
		if err := put(v, pupil, &due[i], next.scans[at].content, next.newFolder, how); isOutage(err) {
			due[i].Outcome, due[i].Notes = unreached, nil
		} else if err != nil {
			due[i].Outcome, due[i].Notes = refused, []say.Text{v.ProblemInBoth(err)}
		}
	})
	next.scans = slices.DeleteFunc(slices.Clone(next.scans), func(s scan) bool {
		return slices.ContainsFunc(due, func(made web.Delivery) bool { return made.Student == s.Pupil && isSaved(made) })
	})
	if d.adopt(p, next) != nil || len(next.scans) == 0 {
		d.drop(p)
	}
	if err := cmp.Or(v.Gateway.KeepDeliveries(p.user, due), err); err != nil {
		return err
	}
	return goTo(v, "class/batch", "batch", p.key.batch)
}

func isSaved(made web.Delivery) bool { return made.Outcome == saved || made.Outcome == replaced }

func put(v *web.Visit, pupil web.Pupil, made *web.Delivery, content []byte, newFolder bool, how attempt) error {
	place := pupil.Folder.Join(made.Path...)
	if newFolder {
		if err := v.Send(web.CallTo("MKCOL", place.Parent())); err != nil && statusOf(err) != http.StatusMethodNotAllowed {
			return err
		}
	}
	call := web.CallTo(http.MethodPut, place).Sending(bytes.NewReader(content), int64(len(content)))
	if how != replacing {
		call = call.With("If-None-Match", "*")
	}
	outcome, etag := saved, ""
	err := v.Stream(call, func(status int, header http.Header) io.Writer {
		if etag = header.Get("ETag"); status != http.StatusCreated {
			outcome = replaced
		}
		return io.Discard
	})
	switch taken := statusOf(err) == http.StatusPreconditionFailed; {
	case taken && how == anotherTry && made.Outcome == unreached:
		if etag, err = etagIfSaved(v, *made); etag == "" {
			outcome = present
		}
	case taken:
		outcome, err = present, nil
	case err == nil && etag == "": // the node has kept parts that the user does not see
		about, _, _ := v.Describe(place) // without an ETag, a withdrawal says that it cannot be made
		etag = about.ETag
	}
	if err == nil {
		if made.Outcome, made.ETag, made.Notes = outcome, etag, nil; isSaved(*made) {
			made.Digest = ""
		}
	}
	return err
}

// callAbout goes by the pupil's id, which outlasts a change to their name or class.
func callAbout(method string, made web.Delivery) web.Call {
	return web.CallToStudent(method, made.Student).Below(made.Path)
}

// etagIfSaved finds out whether a save that got no answer has happened.
func etagIfSaved(v *web.Visit, made web.Delivery) (string, error) {
	about, err := web.FetchJSON[davfs.About](v, callAbout(http.MethodGet, made).Asking("about", ""))
	if statusOf(err) == http.StatusNotFound || (err == nil && (!about.MayWithdraw || about.Modified.Before(made.Time.Add(-clockSlack)))) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	others, err := v.Gateway.Deliveries(v.Caller().User, "")
	if err != nil || slices.ContainsFunc(others, func(other web.Delivery) bool { return other.Student == made.Student && other.ETag == about.ETag }) {
		return "", err
	}
	digest := sha256.New()
	err = v.Stream(callAbout(http.MethodGet, made), func(int, http.Header) io.Writer { return digest })
	if err != nil || hex.EncodeToString(digest.Sum(nil)) != made.Digest {
		return "", err
	}
	return about.ETag, nil
}

// amend tries again, replaces what was there, or lets the rest go.
func (d *desk) amend(v *web.Visit) error {
	defer d.takeTurn(v.Caller().User)()
	made, err := deliveriesOf(v)
	if err != nil {
		return err
	}
	p, do := d.pileOf(v), v.Request.PostFormValue("do")
	if p == nil || p.plan.Load() == nil || !p.plan.Load().sent || do == "discard" {
		d.drop(p)
		return goTo(v, "class/batch", "batch", made[0].Batch)
	}
	c, err := classAt(v, made[0].Class)
	if err != nil {
		return err
	}
	how, isDue := anotherTry, func(m web.Delivery) bool { return m.Outcome == unreached || m.Outcome == refused }
	if do == "replace" {
		if len(v.Request.PostForm["pupil"]) == 0 {
			v.Notify("class-none-ticked")
			return goTo(v, "class/batch", "batch", made[0].Batch)
		}
		how, isDue = replacing, func(m web.Delivery) bool {
			return m.Outcome == present && slices.Contains(v.Request.PostForm["pupil"], m.Student)
		}
	}
	return d.deliver(v, c, p, *p.plan.Load(), slices.DeleteFunc(made, func(m web.Delivery) bool { return !isDue(m) }), how)
}

// deliveriesOf returns those of the request's batch, which has at least one.
func deliveriesOf(v *web.Visit) ([]web.Delivery, error) {
	batch, err := batchOf(v)
	if err != nil {
		return nil, dav.ErrAbsent
	}
	made, err := v.Gateway.Deliveries(v.Caller().User, batch)
	if err == nil && len(made) == 0 {
		err = dav.ErrAbsent
	}
	return made, err
}
