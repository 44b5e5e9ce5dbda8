package userpages

import (
	"net/http"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

const maxResults = 200

type result struct {
	Name, Where, Path string
	Number            int
}

type searchPage struct {
	Folders []result
	// Workflows may have students of whom the user can read nothing yet.
	Workflows []graph.Student
}

func sortLatestFirst(students []dav.Path) {
	year := func(path dav.Path) string {
		return path.Parent().Name()[strings.LastIndex(path.Parent().Name(), "(")+1:]
	}
	slices.SortStableFunc(students, func(a, b dav.Path) int { return strings.Compare(year(b), year(a)) })
}

func search(v *web.Visit) error {
	wanted := web.SearchKey(v.Request.FormValue("student-name"))
	match := func(student graph.Student) bool {
		return wanted != "" && strings.Contains(web.SearchKey(student.Name+"\x00"+student.Kana+"\x00"+student.ID), wanted)
	}
	found, err := v.Gateway.Students(v.Request.Context(), v.Caller().User, match)
	if err != nil {
		return err
	}
	involved, err := v.Gateway.StudentsWithWorkflows(v.Request.Context(), v.Caller().User, match)
	if err != nil {
		return err
	}
	sortLatestFirst(found)
	var results []result
	for _, path := range found[:min(len(found), maxResults)] {
		number, err := v.Gateway.Number(v.Request.Context(), v.Caller().User, path)
		if err != nil {
			return err
		}
		results = append(results, result{path.Name(), strings.Join(path.Parent(), " › "), path.String(), number})
	}
	return web.Render(v, http.StatusOK, "search", v.Say("search-results"), searchPage{results, involved[:min(len(involved), maxResults)]})
}
