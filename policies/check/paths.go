package check

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"kaban/policies/internal/function"
	"kaban/policies/internal/outline"
)

var (
	wholeYear   = regexp.MustCompile(`^[1-9]\d{3}$`)
	startOfYear = regexp.MustCompile(`^([1-9]\d{0,3})?$`)
	// anchored finds the plain characters with which a regular expression begins.
	anchored = regexp.MustCompile(`^\^([\pL\pN/ _-]+)(?:$|[^?*{|\pL\pN/ _-][^|]*$)`)
)

// pieceFault says why no resourceId can have text in it, or is "".
func pieceFault(text string) string {
	switch {
	case strings.Contains(text, `\`) || strings.ContainsFunc(text, unicode.IsControl):
		return "folders are parted by /, and no name holds a backslash or a control character"
	case strings.Contains(text, "//") || strings.Contains(text, "/./") || strings.Contains(text, "/../"):
		return `no name is empty, "." or ".."`
	case !norm.NFC.IsNormalString(text):
		return "paths are in Unicode's composed form (NFC), and this is not; type it again"
	}
	return ""
}

// pathFault says why no resourceId can be text, or else begin with it, or is "".
func pathFault(text string, whole bool) string {
	names := strings.Split(text, "/")
	unfinished := func(i int) bool { return !whole && i == len(names)-1 }
	switch top := names[0]; {
	case !slices.ContainsFunc(resourceTypes, func(known string) bool { return top == known || unfinished(0) && strings.HasPrefix(known, top) }):
		if top == "" {
			return "a path has no slash at its start"
		}
		return "a path begins with Personal/, Record/ or ePortfolio/" + thereIs(top, resourceTypes)
	case top == "Record" && len(names) > 1 && !wholeYear.MatchString(names[1]) && (!unfinished(1) || !startOfYear.MatchString(names[1])),
		top == "Record" && whole && len(names) < 4:
		return "a Record's path is Record/<year>/<subject>/…, with a year of four digits"
	case whole && len(names) == 1:
		return "a folder's path ends in a slash"
	}
	return pieceFault(text)
}

func (c *checker) checkPath(n *outline.Node, m mention) {
	text, fault := m.Value.Text(), ""
	remedy := `Write the path as it is in a repository, such as "Personal/health/" or "Record/2026/math/test.txt".`
	switch id := m.test.ID; {
	case text == "":
	case m.test.Operator == function.Equality:
		if fault = pathFault(text, true); fault == "" && strings.Contains(text, "*") {
			c.report(ImpossibleValue, n, m.Place, fmt.Sprintf("in %s, the * in %q is no wildcard, and fits only a name with a * in it", title(n), text),
				`For all that is in a folder, write stringStartsWith("FOLDER/", resourceId).`)
		}
	case id == function.V3+"string-starts-with" && !m.first:
		c.report(ImpossibleValue, n, m.Place, fmt.Sprintf("in %s, stringStartsWith asks whether %q begins with the path, which is the wrong way round", title(n), text),
			"Put the beginning first, and resourceId second.")
	case !m.first:
	case id == function.V3+"string-starts-with":
		fault = pathFault(text, false)
	case id == function.V3+"string-ends-with" || id == function.V3+"string-contains":
		fault = pieceFault(text)
	case id == function.V1+"string-regexp-match" && anchored.MatchString(text):
		fault = pathFault(anchored.FindStringSubmatch(text)[1], false)
	}
	if fault != "" {
		c.reportImpossible(n, m.Place, fmt.Sprintf("no resourceId fits %q: %s", text, fault), remedy)
	}
}

// checkFolders finds a deny that names a folder as if that covered the files in it.
func (c *checker) checkFolders() {
	for _, r := range c.rules {
		if r.Permits {
			continue
		}
		var names []mention
		var beginnings []string
		seen := map[*outline.Expression]bool{}
		for _, test := range r.tests() {
			test.Walk(seen, func(e *outline.Expression) bool {
				for _, m := range mentionsIn(e) {
					switch {
					case m.attribute.Name() != "resourceId":
					case m.test.Operator == function.Equality:
						names = append(names, m)
					case m.test.ID == function.V3+"string-starts-with" && m.first:
						beginnings = append(beginnings, m.Value.Text())
					}
				}
				return !e.Is(":not")
			})
		}
		for _, m := range names {
			text := m.Value.Text()
			folder := strings.TrimSuffix(text, "/") + "/"
			covered := slices.ContainsFunc(beginnings, func(beginning string) bool { return beginning == folder || beginning == text })
			if !covered && pathFault(text, true) == "" && !strings.Contains(text, "*") && c.seemsFolder(text) {
				c.report(OneName, r.Node, m.Place, fmt.Sprintf("%s covers only the one name %q, and no file below that folder", title(r.Node), text),
					fmt.Sprintf("For all that is in the folder, write stringStartsWith(%q, resourceId).", folder)+ifMeant(OneName))
			}
		}
	}
}

func (c *checker) seemsFolder(name string) bool {
	return path.Ext(name) == "" || c.roster != nil && slices.ContainsFunc(c.roster.Folders, func(folder string) bool { return strings.EqualFold(folder, name) })
}
