package classpages

import (
	"cmp"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
	"kaban/node/gateway/internal/whose"
)

// formPage is where a batch begins.
type formPage struct {
	heading
	Scans                  bool
	Folders, Pupils        []option
	Subfolder, Name, Every string
	Problem                *web.Problem
	MaxFiles, MaxFileBytes int
	TooMany, TooLarge      string
	// These are of files that have come already, with a form that was refused.
	Batch   string
	Waiting []string
}

func (d *desk) giveForm(v *web.Visit) error  { return d.showForm(v, "give", nil, nil) }
func (d *desk) scansForm(v *web.Visit) error { return d.showForm(v, "scans", nil, nil) }

// showForm keeps all that was entered.
func (d *desk) showForm(v *web.Visit, job string, waiting []upload, refusal error) error {
	c, err := classOf(v)
	if err != nil {
		return err
	}
	folders, err := c.writable(v)
	if err != nil {
		return err
	}
	form := v.Request.Form
	page := formPage{
		Scans: job == "scans", Pupils: c.options(v, form["absent"]), Subfolder: form.Get("subfolder"), Name: form.Get("name"), Every: form.Get("every"),
		MaxFiles: maxFiles, TooMany: v.Say("class-too-many", strconv.Itoa(maxFiles)),
		MaxFileBytes: maxFileBytes, TooLarge: v.Say("class-too-large", inMegabytes(maxFileBytes)),
	}
	if page.heading, err = d.headingOf(v, c, job); err != nil {
		return err
	}
	for _, folder := range folders {
		page.Folders = append(page.Folders, option{folder.String(), v.SayPath(folder), len(folders) == 1 || folder.String() == form.Get("folder")})
	}
	for _, file := range waiting {
		page.Batch, page.Waiting = form.Get("batch"), append(page.Waiting, file.name)
	}
	status := http.StatusOK
	if refusal != nil {
		problem := v.ProblemOf(refusal)
		page.Problem, status = &problem, problem.Status
	}
	return web.Render(v, status, "form", v.Say("class-"+job), page)
}

// begin reads a form whose files have come, and has proceed go on with them in the user's turn.
func (d *desk) begin(v *web.Visit, job string, proceed func(c class, p *pile, files []upload, next plan) error) error {
	c, err := classOf(v)
	if err != nil {
		return err
	}
	defer d.takeTurn(v.Caller().User)()
	if sent, err := d.showIfSent(v); sent || err != nil {
		return err
	}
	p, form := d.pileOf(v), v.Request.PostForm
	count, _ := strconv.Atoi(form.Get("files"))
	files, whole := p.files(count)
	if !whole || (job == "give" && count > 1) {
		return d.showForm(v, job, nil, refuse(http.StatusBadRequest, "class-no-files"))
	}
	next := plan{class: c.Folder, name: strings.TrimSpace(form.Get("name")), absent: form["absent"]}
	if job == "give" {
		next.name = cmp.Or(next.name, files[0].name)
	} else { // never a scan's own name, which may be that of another pupil than it goes to
		next.name = cmp.Or(next.name, v.Say("class-scan-name", v.Today().String()))
	}
	if err = next.aim(c, form.Get("folder"), strings.TrimSpace(form.Get("subfolder")), files); err == nil {
		err = proceed(c, p, files, next)
	}
	if err != nil {
		return d.showForm(v, job, files, err)
	}
	return nil
}

// aim settles the folder and the name, which every pupil of the batch gets.
func (next *plan) aim(c class, folder, subfolder string, files []upload) (err error) {
	if next.folder, err = dav.SplitPath(folder); err != nil || len(next.folder) == 0 {
		return refuse(http.StatusBadRequest, "class-no-folder")
	}
	if next.newFolder = subfolder != ""; next.newFolder {
		next.folder = next.folder.Join(subfolder)
	}
	if typed := extension.FindString(next.name); strings.EqualFold(typed, extension.FindString(files[0].name)) {
		next.name = strings.TrimSuffix(next.name, typed)
	}
	for _, file := range files {
		if next.name == "" || dav.CheckName(next.pathOf(file).Name()) != nil || dav.CheckName(next.folder.Name()) != nil {
			return refuse(http.StatusBadRequest, "class-bad-name")
		}
	}
	if named := whose.Named(subfolder+"/"+next.name, c.list()); len(named) > 0 {
		return refuse(http.StatusBadRequest, "class-name-of-pupil", cmp.Or(named[0].Name, named[0].ID))
	}
	return nil
}

var extension = regexp.MustCompile(`\.[0-9A-Za-z]{1,8}$`)

// pathOf takes from a file's own name only its type.
func (next *plan) pathOf(file upload) dav.Path {
	return next.folder.Join(next.name + strings.ToLower(extension.FindString(file.name)))
}

func (d *desk) give(v *web.Visit) error {
	return d.begin(v, "give", func(c class, p *pile, files []upload, next plan) error {
		for _, pupil := range c.Pupils {
			if !slices.Contains(next.absent, pupil.ID) {
				next.scans = append(next.scans, scan{upload: files[0], Match: whose.Match{Pupil: pupil.ID}})
			}
		}
		return d.send(v, c, p, next)
	})
}
