package parts

import (
	"errors"
	"io"
	"strings"
	"time"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/policies"
	"kaban/policies/xacml"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var tokyo = must(calendar.New("Asia/Tokyo", "04-01"))

const anyFile = `rule { target clause actionId == "read" or actionId == "write" or actionId == "delete" permit } `

// user is "u", with a path of each of the kinds, at the file Personal/a.
type user struct{ judge *enforce.Judge }

func userUnder(algorithm, rules, schema string, kinds ...graph.Kind) user {
	sources := []xacml.Source{{Name: "p.alfa", Text: []byte(`namespace t { import Attributes.* policy p { apply ` + algorithm + " " + rules + " } }")}}
	if schema != "" {
		sources = append(sources, xacml.Source{Name: "s.schema.json", Text: []byte(`{"Place": "Personal/*", ` + schema + "}")})
	}
	engine := must(policies.Load(must(policies.ToXACML(sources))))
	facts := enforce.Facts{
		Policy: engine, Parts: must(policies.Attach(engine, sources)).Parts, Calendar: tokyo,
		Now: time.Date(2019, 12, 14, 3, 0, 0, 0, time.UTC), User: "u", Student: "s",
	}
	for _, kind := range kinds {
		year := tokyo.Year(2019)
		path := graph.Path{Teacher: graph.Teacher{ID: "u"}, Student: graph.Student{ID: "s"}, Kind: kind, TeacherPeriod: year, StudentPeriod: year}
		if kind == graph.Teach {
			path.Subject = "math"
		}
		facts.Paths = append(facts.Paths, path)
	}
	return user{enforce.NewJudge(facts)}
}

// on writes a rule about elements. With no actions, it is about all.
func on(effect, expression string, actions ...string) string {
	clause := ""
	if actions != nil {
		clause = `clause elementAction == "` + strings.Join(actions, `" or elementAction == "`) + `"`
	}
	return `rule { target clause element == "` + expression + `" ` + clause + " " + effect + " } "
}

func section(text string) *io.SectionReader {
	return io.NewSectionReader(strings.NewReader(text), 0, int64(len(text)))
}

func (u user) guard(content string) *Guard {
	return must(Governing(u.judge, enforce.Resource{Path: "Personal/a", Type: "Personal"}, section(content)))
}

func (u user) view(stored string) string {
	summary, view, err := u.guard(stored).View(section(stored))
	if must(summary, err).Withheld != nil {
		return "withheld"
	} else if summary.AsStored {
		return stored
	}
	return string(view)
}

// save returns what is then stored, or the refusal.
func (u user) save(stored, upload string) (string, *Refusal) {
	saved, err := u.guard(stored).Save(section(stored), section(upload))
	if refusal, ok := errors.AsType[*Refusal](err); ok {
		return "", refusal
	}
	switch {
	case must(saved, err).Unchanged:
		return stored, nil
	case saved.Merged != nil:
		return string(saved.Merged), nil
	default:
		return upload, nil
	}
}
