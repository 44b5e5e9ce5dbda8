package admin

import (
	"archive/tar"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"
	"time"

	"kaban/internal/contain"
	"kaban/node/internal/api"
	"kaban/node/internal/archive"
)

// Copy is a repository that a restore has set aside. With no Folder, its node did not answer, and may have one.
type Copy = api.Copy

// Copies returns where a student's replaced repositories lie. No purge reaches them.
func (c *Client) Copies(ctx context.Context, student string) ([]Copy, error) {
	former, formerErr := c.FormerNodes(ctx)
	copies, err := call(ctx, c, rosterTimeout, api.Copies, student)
	return append(copies, c.copiesOnFormerNodes(former, student)...), errors.Join(err, formerErr)
}

var errAllSent = errors.New("every chosen repository is sent")

// Restore carries out a plan, from the same backup read again. Each repository is restored whole or
// not at all, and one that fails goes from the plan's Students to its Problems, also if Restore fails.
func (c *Client) Restore(ctx context.Context, backup io.Reader, plan *Restoration) error {
	if _, err := c.findNewer(ctx, plan); err != nil { // files may have been saved while the plan was shown
		return err
	}
	for _, name := range plan.Rejoin {
		if _, err := call(ctx, c, rosterTimeout, api.HostNode, name); err != nil {
			return fmt.Errorf("node %s cannot join again here: %w", name, err)
		}
	}
	waiting := map[string]RestoredStudent{}
	planned := plan.Students
	for _, student := range planned {
		waiting[student.Student] = student
	}
	plan.Students = []RestoredStudent{}
	var current *upload
	err := archive.Read(backup, func(header *tar.Header, content io.Reader) error {
		id, name := splitRepository(header.Name)
		if plan.present != nil { // else the plan is its caller's own
			id = plan.present[id]
		}
		if current != nil && current.Student != id { // a repository's entries stand together
			current.finish(plan, nil)
			if current = nil; len(waiting) == 0 {
				return errAllSent
			}
		}
		if student, found := waiting[id]; found {
			delete(waiting, id)
			current = c.startUpload(ctx, student, plan.BackupMade)
		}
		if current != nil && current.failed == nil {
			current.failed = current.archive.AddAs(name, header, content)
		}
		return nil
	})
	if errors.Is(err, errAllSent) {
		err = nil
	}
	if current != nil {
		current.finish(plan, err)
	}
	for _, student := range planned { // those of which the backup has no file
		if _, found := waiting[student.Student]; found {
			c.startUpload(ctx, student, plan.BackupMade).finish(plan, err)
		}
	}
	return err
}

// upload is one repository on its way to the gateway.
type upload struct {
	RestoredStudent
	archive *archive.Writer
	pipe    *io.PipeWriter
	failed  error
	answer  chan error
}

func (c *Client) startUpload(ctx context.Context, student RestoredStudent, made time.Time) *upload {
	body, pipe := io.Pipe()
	u := &upload{RestoredStudent: student, archive: archive.NewWriter(pipe), pipe: pipe, answer: make(chan error, 1)}
	source := "the backup of " + made.UTC().Format(time.RFC3339)
	if student.Empty {
		source = "nothing, as " + source + " lacks it"
	}
	path := api.RestorePath + "/" + url.PathEscape(student.Student) + "/" + url.PathEscape(student.To) + "?" + url.Values{"backup": {source}}.Encode()
	go func() {
		defer body.Close()
		u.answer <- contain.Run(func() error {
			return c.stream(ctx, path, body, func(answer io.Reader) error { return json.NewDecoder(answer).Decode(&u.Restored) })
		})
	}()
	return u
}

// finish ends the archive, unless something has failed, and enters the result in the plan.
func (u *upload) finish(plan *Restoration, cause error) {
	if cause = errors.Join(cause, u.failed); cause == nil {
		cause = u.archive.Close()
	}
	u.pipe.CloseWithError(cause)
	if err := <-u.answer; err != nil {
		plan.Problems = append(plan.Problems, Problem{Student: u.Student, Node: u.To, Cause: err.Error()})
		return
	}
	at, _ := slices.BinarySearchFunc(plan.Students, u.Student, func(s RestoredStudent, id string) int { return cmp.Compare(s.Student, id) })
	plan.Students = slices.Insert(plan.Students, at, u.RestoredStudent)
}
