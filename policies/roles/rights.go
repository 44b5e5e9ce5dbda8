package roles

import (
	"fmt"
	"strings"

	"golang.org/x/text/width"
)

// EarlierYears is how many school years before this one a right can be about.
const EarlierYears = 3

// Health is the Type of the rights that are about that folder alone. Those on Personal include them.
const Health = "Personal/health"

// Right is a permission that means something in a student's repository.
type Right struct {
	// Action and Type are values of actionId and resourceType, or Type is Health.
	Action, Type string
	// Masked is reading at least the masked view.
	Masked bool
	// OwnSubject, or else the other subjects, and Earlier years, or else this one, are for a Record.
	OwnSubject, Earlier bool
}

// Rights returns them all. A permission that has the name of one stands for it.
func Rights() (all []Right) {
	for _, kind := range []Right{
		{Type: "Personal"}, {Type: Health}, {Type: "ePortfolio"},
		{Type: "Record", OwnSubject: true}, {Type: "Record", OwnSubject: true, Earlier: true}, {Type: "Record"}, {Type: "Record", Earlier: true},
	} {
		masked := kind
		masked.Action, masked.Masked = "read", true
		all = append(all, masked)
		for _, kind.Action = range []string{"read", "write", "delete"} {
			all = append(all, kind)
		}
	}
	return append(all, Right{Action: "share", Type: "ePortfolio"}, Right{Action: "audit", Type: "ePortfolio"})
}

// Name is as "read Record (own subject, this year) masked".
func (r Right) Name(l Language) string {
	what := r.Type
	if r.Type == "Record" {
		subject, years := l.Pick("other subjects", "他教科"), l.Pick("this year", "今年度")
		if r.OwnSubject {
			subject = l.Pick("own subject", "担当教科")
		}
		if r.Earlier {
			years = fmt.Sprintf(l.Pick("last %d years", "過去%d年度"), EarlierYears)
		}
		what += fmt.Sprintf(l.Pick(" (%s, %s)", "（%s・%s）"), subject, years)
	}
	inJapanese := map[string]string{"read": "閲覧", "write": "編集", "delete": "削除", "share": "共有", "audit": "閲覧履歴"}
	if r.Masked {
		return l.Pick("read "+what+" masked", what+"のマスク閲覧")
	}
	return l.Pick(r.Action+" "+what, what+"の"+inJapanese[r.Action])
}

// rightsNamed returns, by position, the permissions that are rights.
func rightsNamed(permissions []string) (map[int]Right, error) {
	key := func(name string) string {
		return strings.ToLower(strings.Join(strings.Fields(width.Fold.String(name)), ""))
	}
	known, named, first := map[string]Right{}, map[int]Right{}, map[Right]string{}
	for _, right := range Rights() {
		known[key(right.Name(English))], known[key(right.Name(Japanese))] = right, right
	}
	for p, name := range permissions {
		if right, is := known[key(name)]; is && first[right] != "" {
			return nil, fmt.Errorf("%q and %q are the same right; keep one", first[right], name)
		} else if is {
			named[p], first[right] = right, name
		}
	}
	return named, nil
}

func (r Right) test() test {
	if r.Type == Health {
		return test{target: fmt.Sprintf("clause actionId == %s and stringStartsWith(%s, resourceId)", quote(r.Action), quote(Health+"/"))}
	}
	t := test{target: fmt.Sprintf("clause actionId == %s and resourceType == %s", quote(r.Action), quote(r.Type))}
	if r.Type != "Record" {
		return t
	}
	subject, years := "not(resourceArea == subjectTeachingArea)", "resourceYear == currentYear"
	if r.OwnSubject {
		subject = "resourceArea == subjectTeachingArea"
	}
	if r.Earlier {
		years = fmt.Sprintf("resourceYear >= integerOneAndOnly(currentYear) - %d && resourceYear < currentYear", EarlierYears)
	}
	t.condition = subject + " && " + years
	return t
}
