package userpages

import (
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/gateway/internal/web"
)

// maxSelectionBytes keeps the names within what a server takes as an address.
const maxSelectionBytes = 40 << 10

var (
	errNoneSelected = dav.RefuseInBoth(http.StatusBadRequest, say.Both("Tick at least one file or folder first.", "先に、ファイルかフォルダーにチェックを付けてください。"))
	errManySelected = dav.RefuseInBoth(http.StatusBadRequest,
		say.Both("That is too many at once. Select fewer, or take the whole folder.", "一度に扱える数を超えています。選ぶ数を減らすか、フォルダーごと扱ってください。"))
)

// selected returns the names in the request's folder that are ticked.
func selected(v *web.Visit) (names []string, err error) {
	if len(url.Values{"item": v.Request.Form["item"]}.Encode()) > maxSelectionBytes {
		return nil, errManySelected
	}
	for _, name := range v.Request.Form["item"] {
		if err := dav.CheckName(name); err != nil {
			return nil, err
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names, nil
}

// selectedIn returns the request's folder too.
func selectedIn(v *web.Visit) (folder dav.Path, names []string, err error) {
	if folder, err = v.Place(); err == nil {
		names, err = selected(v)
	}
	return folder, names, err
}

func selection(v *web.Visit) error {
	folder, names, err := selectedIn(v)
	if err != nil {
		return err
	}
	query := url.Values{"path": {folder.String()}, "item": names}
	switch do := v.Request.PostFormValue("do"); {
	case len(names) == 0:
		return errNoneSelected
	case do == "delete":
		return forEach(v, names, "deleted", folder, func(name string) web.Call { return web.CallTo(http.MethodDelete, folder.Join(name)) })
	case do == "carry":
		v.Redirect("/web/carry", query)
	default:
		v.Redirect("/web/zip", query)
	}
	return nil
}

// downloadZip sends a folder, or what is selected in it.
func downloadZip(v *web.Visit) error {
	folder, names, err := selectedIn(v)
	if err != nil {
		return err
	}
	about, root, err := v.Describe(folder)
	if err != nil {
		return err
	}
	if len(names) == 1 && slices.ContainsFunc(about.Children, func(child davfs.Summary) bool { return child.Name == names[0] && !child.Folder }) {
		v.Redirect("/web/download", url.Values{"path": {folder.Join(names[0]).String()}})
		return nil
	}
	name := nameAt(v, folder, root)
	if len(folder) > root { // thirty downloads must not all be ePortfolio.zip
		name = folder[root-1] + " " + name
	}
	return attach(v, web.CallTo(v.Request.Method, folder).Asking("zip", "").Asking("only", strings.Join(names, "/")), name+".zip")
}

type resultsPage struct {
	located
	Done    string
	Failed  int
	Results []itemResult
}

type itemResult struct {
	Name    string
	Problem web.Problem
	// Readers had opened a file before it went to another student.
	Readers []reader
}

// forEach goes on after a refusal. If there is nothing to tell of any one name, it shows the place.
func forEach(v *web.Visit, names []string, done string, place dav.Path, call func(name string) web.Call) error {
	page, plain := resultsPage{Done: done}, true
	for _, name := range names {
		r := itemResult{Name: name}
		answer, _, err := v.Fetch(call(name))
		var left davfs.Withdrawn
		if err != nil {
			r.Problem, plain = v.ProblemOf(err), false
			page.Failed++
		} else if json.Unmarshal(answer, &left) == nil { // only a move to another student has an answer
			for _, opening := range left.OpenedBy {
				who, _ := v.NameOf(opening.User)
				r.Readers, plain = append(r.Readers, reader{opening, who}), false
			}
		}
		page.Results = append(page.Results, r)
	}
	if plain {
		return v.Done(done, place)
	}
	_, root, _ := v.Describe(place) // the results must show even so
	page.located = locate(v, place.Join(""), root)
	page.Place = place.String()
	title := v.Say("results-of", strconv.Itoa(len(names)-page.Failed), strconv.Itoa(len(names)))
	return web.Render(v, http.StatusOK, "results", title, page)
}
