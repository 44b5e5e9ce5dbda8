package userpages

import (
	"bytes"
	"net/http"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/textsearch"
	"kaban/node/gateway/internal/web"
)

const maxResults = 200

type result struct {
	Name, Where, Path string
	Number            int
}

type searchPage struct {
	Folders []result
	// More counts the folders that are not listed.
	More int
	// Workflows may have students of whom the user can read nothing yet.
	Workflows []graph.Student
	// Files is nil unless they were searched.
	Files   *foundFiles
	Problem *web.Problem
}

type foundFiles struct {
	textsearch.Answer
	Students []studentsHits
}

type studentsHits struct {
	result
	Files []foundFile
}

// foundFile has its excerpt cut around the match.
type foundFile struct {
	Name, Where, Path  string
	Front, Match, Back string
}

func sortLatestFirst(students []dav.Path) {
	year := func(path dav.Path) string {
		return path.Parent().Name()[strings.LastIndex(path.Parent().Name(), "(")+1:]
	}
	slices.SortStableFunc(students, func(a, b dav.Path) int { return strings.Compare(year(b), year(a)) })
}

// search looks in files only if no student fits, or it is asked to: looking up a student must not count as reading their records.
func search(v *web.Visit) error {
	typed := v.Request.FormValue("student-name")
	page, status := searchPage{}, http.StatusOK
	if web.SearchKey(typed) != "" {
		if err := page.findStudents(v, typed); err != nil {
			return err
		}
		if len(page.Folders)+len(page.Workflows) == 0 || v.Request.FormValue("in") == "files" {
			var err error
			if page.Files, err = findFiles(v, typed); err != nil {
				problem := v.ProblemOf(err)
				if page.Problem, status = &problem, problem.Status; status >= http.StatusInternalServerError {
					problem.Meaning, problem.Reason = v.Say("find-outage"), ""
				}
			}
		}
	}
	return web.Render(v, status, "search", v.Say("search-results"), page)
}

func (page *searchPage) findStudents(v *web.Visit, typed string) error {
	ctx, user, name := v.Request.Context(), v.Caller().User, withoutHonorific(web.SearchKey(typed))
	match := func(student graph.Student) bool {
		return strings.Contains(web.SearchKey(student.Name+"\x00"+student.Kana+"\x00"+student.ID), name)
	}
	found, err := v.Gateway.Students(ctx, user, match)
	if err != nil {
		return err
	}
	sortLatestFirst(found)
	seated, err := studentsSeated(v, typed)
	if err != nil {
		return err
	}
	found = slices.Concat(seated, slices.DeleteFunc(found, func(path dav.Path) bool { return slices.ContainsFunc(seated, path.Is) }))
	page.More = max(0, len(found)-maxResults)
	for _, path := range found[:len(found)-page.More] {
		folder, err := resultAt(v, path)
		if err != nil {
			return err
		}
		page.Folders = append(page.Folders, folder)
	}
	page.Workflows, err = v.Gateway.StudentsWithWorkflows(ctx, user, match)
	page.More = max(page.More, len(page.Workflows)-maxResults)
	page.Workflows = page.Workflows[:min(len(page.Workflows), maxResults)]
	return err
}

func studentsSeated(v *web.Visit, typed string) (seated []dav.Path, err error) {
	fits := seatsMeant(typed)
	if fits == nil {
		return nil, nil
	}
	all, err := v.Gateway.Students(v.Request.Context(), v.Caller().User, func(graph.Student) bool { return true })
	if err != nil {
		return nil, err
	}
	for _, path := range all {
		folder, err := resultAt(v, path)
		if err != nil {
			return nil, err
		}
		if fits(path.Parent(), folder.Number) {
			seated = append(seated, path)
		}
	}
	sortLatestFirst(seated)
	return seated, nil
}

func resultAt(v *web.Visit, path dav.Path) (result, error) {
	number, err := v.Gateway.Number(v.Request.Context(), v.Caller().User, path)
	var above []string
	for depth := 1; depth < len(path); depth++ {
		above = append(above, v.SayFolder(path[:depth]))
	}
	return result{path.Name(), strings.Join(above, " › "), path.String(), number}, err
}

func findFiles(v *web.Visit, typed string) (*foundFiles, error) {
	phrase, err := textsearch.ParsePhrase(typed)
	if err != nil {
		return nil, err
	}
	body, header, err := v.Fetch(web.CallTo(http.MethodGet, nil).Asking("search", typed))
	if err != nil {
		return nil, err
	}
	found := &foundFiles{}
	if found.Answer, err = textsearch.ReadAnswer(header, bytes.NewReader(body)); err != nil {
		return nil, err
	}
	hasHit := map[string]bool{}
	for _, hit := range found.Hits {
		hasHit[hit.Student] = true
	}
	folders, err := v.Gateway.Students(v.Request.Context(), v.Caller().User, func(s graph.Student) bool { return hasHit[s.ID] })
	if err != nil {
		return nil, err
	}
	sortLatestFirst(folders)
	for i, hit := range found.Hits {
		if i == 0 || hit.Student != found.Hits[i-1].Student {
			group := studentsHits{result: result{Name: hit.Student}} // whose folder has gone meanwhile
			if at := slices.IndexFunc(folders, func(p dav.Path) bool {
				return strings.HasSuffix(p.Name(), "("+hit.Student+")")
			}); at >= 0 {
				if group.result, err = resultAt(v, folders[at]); err != nil {
					return nil, err
				}
			}
			found.Students = append(found.Students, group)
		}
		group, names := &found.Students[len(found.Students)-1], dav.Path(strings.Split(hit.Path, "/"))
		file := foundFile{Name: names.Name(), Path: group.Path + "/" + hit.Path}
		file.Where = v.SayPath(names.Parent())
		file.Front, file.Match, file.Back = textsearch.NewIndex(hit.Excerpt, true).Split(phrase)
		hidden := strings.NewReplacer("<masked>", v.Say("find-hidden"))
		file.Front, file.Back = hidden.Replace(file.Front), hidden.Replace(file.Back)
		group.Files = append(group.Files, file)
	}
	return found, nil
}
