package admin

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"time"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/enforce/mask"
	"kaban/internal/dav"
	"kaban/node/internal/api"
	"kaban/node/internal/manifest"
	"kaban/policies"
)

// MarksState is how a file's marks arrive. It is "" for a file that had none to bring.
type MarksState string

// Marked is with rectangles or a release. Void is withheld until it is marked again.
// Unlisted is a PDF or picture that no manifest knows.
const (
	Marked   MarksState = "marked"
	Void     MarksState = "void"
	Unlisted MarksState = "unlisted"
)

// Incoming is a file that an import would bring in.
type Incoming struct {
	davfs.Listed
	// Replaces says that the repository has another file of that name, which becomes an earlier version.
	Replaces bool       `json:"replaces"`
	Marks    MarksState `json:"marks,omitempty"`
	// MarksOnly says that the repository has the file, but lacks its marks.
	MarksOnly bool `json:"marksOnly,omitempty"`

	source  string
	carried davfs.ContentMarks
}

// ImportSurvey is a plan, and what else its administrator should hear.
type ImportSurvey struct {
	Plan        []Incoming
	HasManifest bool
	// Drafts are left out: under no rules, they could show a document's hidden parts.
	Drafts []string
}

// PlanImport returns the files of a folder tree that are not yet in a student's repository with
// their marks, below the folder into, or all that stands in the way.
func (c *Client) PlanImport(ctx context.Context, student string, tree fs.FS, into string) (plan []Incoming, err error) {
	survey, err := c.SurveyImport(ctx, student, tree, into)
	return survey.Plan, err
}

// SurveyImport is PlanImport with more to report. Marks come from the manifests in the tree
// and, if it is a folder on disk, in the folders above it.
func (c *Client) SurveyImport(ctx context.Context, student string, tree fs.FS, into string) (survey ImportSurvey, err error) {
	inventory, err := c.inventory(ctx, []string{student})
	if _, answered := inventory[student]; err != nil || !answered {
		return survey, errors.Join(err, fmt.Errorf("there is no student %q, or their node does not answer", student))
	}
	var known manifests
	files, problems := filesOf(tree, into)
	files, err = known.take(tree, files)
	if err = errors.Join(problems, err, checkPlaces(files)); err != nil {
		return survey, err
	}
	if err := c.examine(ctx, tree, files); err != nil {
		return survey, err
	}
	found := make([]manifest.Found, len(files))
	for i, file := range files {
		found[i] = file.Found
	}
	offered := make([]davfs.Portable, len(files))
	for i, carried := range known.Match(found) {
		carried.Void = carried.Void || (known.inRepository && files[i].TakesMarks && carried.Marks == nil)
		offered[i] = davfs.Portable{Path: files[i].Place, ContentMarks: carried}
	}
	compared, err := c.compare(ctx, student, offered)
	if err != nil {
		return survey, err
	}
	survey.HasManifest = known.found
	for i, file := range files {
		switch there := compared[i]; {
		case file.draft:
			survey.Drafts = append(survey.Drafts, file.Name)
		case there.Problem != "":
			problems = errors.Join(problems, fmt.Errorf("%s: %s", file.Name, there.Problem))
		case known.isDamaged(file, there.Replaces, inventory[student]):
			problems = errors.Join(problems, fmt.Errorf("%s: it has other bytes than were saved, so it is probably damaged, and a damaged <mask> tag hides nothing; move it out of the folder", file.Name))
		case !there.Present || there.NewMarks:
			survey.Plan = append(survey.Plan, incoming(file, offered[i].ContentMarks, there.Difference, known.Lists(file.SHA256)))
		}
	}
	if problems != nil {
		return ImportSurvey{}, problems
	}
	return survey, nil
}

func checkPlaces(files []treeFile) error {
	var problems []error
	taken, misplaced := map[string]string{}, false
	for _, file := range files {
		key, err := dav.NameKey(file.Place), davfs.CheckPlace(file.Place)
		misplaced = misplaced || err != nil
		if other, twice := taken[key]; err == nil && twice {
			err = fmt.Errorf("it has the same name as %s", other)
		}
		if taken[key] = file.Name; err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", file.Name, err))
		}
	}
	if misplaced {
		problems = append(problems, errors.New("--into puts the whole tree below one folder; letter case matters"))
	}
	return errors.Join(problems...)
}

// examine reads every file, so a damaged zip is refused before anything changes.
func (c *Client) examine(ctx context.Context, tree fs.FS, files []treeFile) error {
	var policy policies.Attachments
	if published, err := c.Policy(ctx, 0); err == nil {
		policy = published.Attachments
	} else if !errors.Is(err, graph.ErrNotFound) {
		return err
	}
	var problems []error
	for i := 0; i < len(files) && ctx.Err() == nil; i++ {
		file := &files[i]
		sum, head, err := digest(tree, file.Name)
		if err == nil {
			file.SHA256, file.draft = sum, davfs.MayBeDraft(policy, file.Place, head)
			file.TakesMarks, err = mask.TakesMarks(bytes.NewReader(head), int64(len(head)))
		}
		if err == nil && !file.draft {
			err = davfs.CheckContent(policy, file.Place, func() (fs.File, error) { return tree.Open(file.Name) })
		}
		if err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", file.Name, err))
		}
	}
	return errors.Join(append(problems, ctx.Err())...)
}

func (c *Client) compare(ctx context.Context, student string, files []davfs.Portable) (compared []api.Compared, err error) {
	list, err := json.Marshal(files)
	if err != nil {
		return nil, err
	}
	err = c.stream(ctx, repositoryPath(api.CompareImport, student, nil), bytes.NewReader(list), func(answer io.Reader) error {
		return json.NewDecoder(answer).Decode(&compared)
	})
	if err == nil && len(compared) != len(files) {
		err = errors.New("the student's node did not answer for every file")
	}
	return compared, err
}

func incoming(file treeFile, carried davfs.ContentMarks, there davfs.Difference, listed bool) Incoming {
	in := Incoming{
		Listed: davfs.Listed{Path: file.Place, Modified: file.modified}, Replaces: there.Replaces, MarksOnly: there.Present,
		source: file.Name, carried: carried,
	}
	switch {
	case file.TakesMarks && there.Void:
		in.Marks = Void
	case carried.Marks != nil:
		in.Marks = Marked
	case file.TakesMarks && !listed:
		in.Marks = Unlisted
	}
	return in
}

// Import brings in the files of a plan, each whole and with its marks. If it is interrupted, a new plan has the rest.
func (c *Client) Import(ctx context.Context, student string, tree fs.FS, plan []Incoming, progress Progress) error {
	for i, file := range plan {
		if err := c.importFile(ctx, student, tree, file); err != nil {
			return fmt.Errorf("%s: %w (%d files were imported before it)", file.source, err, i)
		}
		progress(i+1, len(plan))
	}
	return nil
}

func (c *Client) importFile(ctx context.Context, student string, tree fs.FS, file Incoming) error {
	marks, err := json.Marshal(davfs.Portable{Path: file.Path, ContentMarks: file.carried})
	if err != nil {
		return err
	}
	content, err := tree.Open(file.source)
	if err != nil {
		return err
	}
	defer content.Close()
	query := url.Values{"modified": {file.Modified.Format(time.RFC3339Nano)}}
	return c.stream(ctx, repositoryPath(api.ImportMarked, student, query), io.MultiReader(bytes.NewReader(marks), content), func(io.Reader) error { return nil })
}
