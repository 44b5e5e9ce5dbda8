package davfs

import (
	"testing"

	"golang.org/x/text/encoding/unicode/utf32"

	"kaban/internal/davtest"
	"kaban/policies/xacml"
)

// notCards each hold the history of a health card.
var notCards = map[string]string{
	"wrapped.xml":   edited(healthCard, "<card", "<export><card", "</card>", "</card></export>"),
	"after.xml":     "Here is the card:\n" + healthCard,
	"before.xml":    healthCard + "That was all.",
	"spaced.xml":    `<h:record xmlns:h="urn:card"><history>小児喘息</history></h:record>`,
	"card.json":     `{"history": "小児喘息"}`,
	"card":          "history,小児喘息",
	"wide.xml":      must(utf32.UTF32(utf32.BigEndian, utf32.UseBOM).NewEncoder().String(healthCard)),
	"old/card.docx": "PK\x03\x04小児喘息",
}

func TestABoundPlaceTakesNothingElse(t *testing.T) {
	s := newCardSchool(t, "health-card.place.json").has("Personal/health/old/card.xml", "2019-06-01", healthCard)
	head, homeroom := s.as("head"), s.as("homeroom")
	for name, content := range notCards {
		there := "Personal/health/" + name
		head.Put(there, content).Is(422).Has("begin with <card>").Has("別のフォルダー")
		head.Put(healthPath, content).Is(422)
		head.Put("Personal/health/a.tmp", content).Is(201, 204)
		homeroom.Get("Personal/health/a.tmp").Is(404)
		head.To("MOVE", "Personal/health/a.tmp", there).Is(422)
	}
	s.has("Personal/outside/a", "2019-06-01", notCards["wrapped.xml"])
	for _, method := range []string{"COPY", "MOVE"} {
		homeroom.To(method, "Personal/outside/a", "Personal/health/a").Is(422)
		homeroom.To(method, "Personal/outside", "Personal/health/inside").Is(422)
	}
	token := head.Lock("Personal/health/new.xml", davtest.LockBody)
	head.Put("Personal/health/new.xml", notCards["wrapped.xml"], "If", "("+token+")").Is(422)
	head.Put("Personal/health/new.xml", healthCard, "If", "("+token+")").Is(204)
	homeroom.Lists("Personal/health", "card.xml", "new.xml", "old/")

	prefixed := edited(healthCard, "<card", `<h:card xmlns:h="urn:h"`, "</card>", "</h:card>", "<history>", "<h:history>", "</history>", "</h:history>")
	head.Put("Personal/health/prefixed.xml", prefixed).Is(201)
	homeroom.Get("Personal/health/prefixed.xml").Is(200).Lacks("喘息")
	s.expectStored(healthPath, healthCard)
}

func TestWhatIsAlreadyInABoundPlaceIsWithheld(t *testing.T) {
	s := newCardSchool(t, "health-card.place.json")
	head, homeroom := s.as("head"), s.as("homeroom")
	for name, content := range notCards {
		for _, there := range []string{"Personal/health/" + name, "Personal/Health./" + name + "~"} {
			s.has(there, "2019-06-01", content)
			head.Get(there).Reads(content)
			homeroom.Get(there).Is(403).Has("withheld").Lacks("喘息")
			for _, query := range []string{"preview", "page=1", "marks"} {
				homeroom.Raw("GET", homeroom.URL(there)+"?"+query, "").Is(403, 404).Lacks("喘息")
			}
			for _, method := range []string{"COPY", "MOVE"} {
				homeroom.To(method, there, "Personal/out").Is(403)
			}
		}
	}
	homeroom.Lists("Personal/health", "card.xml", "old/")
	homeroom.To("COPY", "Personal/health/old", "Personal/copy").Is(201)
	homeroom.Lists("Personal/copy")

	const wrapped, after = "Personal/health/wrapped.xml", "Personal/health/after.xml"
	head.Put(wrapped, healthCard).Is(204)
	homeroom.Get(wrapped).Is(200).Lacks("喘息")
	head.Do("DELETE", after, "").Is(204)
	for _, path := range []string{wrapped, after} {
		version := head.URL(path) + "?version=" + versionsOf(head, path, "versions")[0].ID
		homeroom.Raw("GET", version, "").Is(404)
		head.Raw("GET", version, "").Is(200).Has("喘息")
		head.Raw("COPY", version, "", "Destination", head.URL(path)).Is(422)
	}
}

func TestOnlyItsCreatorsCreateADocument(t *testing.T) {
	const path, plan = "Personal/plans/a.json", `{"keeper": "math", "note": "private", "visit": "Monday"}`
	s := newSchoolUnder(t, sourceOf(`rule { deny target clause subjectId == "both" clause actionId == "write" } rule { permit }`),
		xacml.Source{Name: "plan.schema.json", Text: []byte(`{"Place": "Personal/plans/", "Role": {"keeper": "keeper"}, "Create": ["belong", "post=nurse"],
			"Permission": {"read": ["keeper"], "write": ["keeper"]}, "required": ["keeper"],
			"properties": {"keeper": {}, "visit": {"Permission": {"read": ["keeper", "post=nurse"], "write": ["keeper", "post=nurse"]}}}}`)})
	homeroom, math, nurse := s.as("homeroom"), s.as("math"), s.as("own-nurse")
	homeroom.Do("MKCOL", "Personal/Plans", "").Is(403).Has(`Use "plans"`)
	homeroom.Do("MKCOL", "Personal/plans", "").Is(201)
	math.Put(path, plan).Is(403).Has("the homeroom teacher, the school nurse").Has("担任、養護教諭")
	s.as("far-nurse").Put(path, plan).Is(403)
	s.as("both").Put(path, plan).Is(403)
	math.Put(path, "").Is(201)
	math.Put(path, plan).Is(403)
	homeroom.Put(path, "{}").Is(422)
	homeroom.Put(path, plan).Is(204)
	nurse.Put("Personal/plans/b.json", plan).Is(201)

	homeroom.Get(path).Reads("{}")
	homeroom.Put(path, edited(plan, "math", "homeroom")).Is(403)
	s.as("far-nurse").Get(path).Reads("{}")
	nurse.Put(path, edited(nurse.Get(path).Lacks("private").Body, "Monday", "Friday")).Is(204)

	math.To("COPY", path, "Personal/plans/c.json").Is(403)
	math.To("MOVE", path, "Personal/plans/c.json").Is(201)
	math.Do("DELETE", "Personal/plans/c.json", "").Is(204)
	math.Raw("COPY", math.URL("Personal/plans/c.json")+"?trash", "", "Destination", math.URL("Personal/plans/c.json")).Is(200)
	math.Get("Personal/plans/c.json").Reads(edited(plan, "Monday", "Friday"))
}

func TestADocumentThatNobodyCouldWriteIsNotCreated(t *testing.T) {
	const path = "Personal/a.json"
	homeroom := newSchoolUnder(t, sourceOf(`rule { permit }`), xacml.Source{Name: "plan.schema.json", Text: []byte(`{"Place": "Personal/*.json",
		"Role": {"author": "authorId", "reader": "readerIds"}, "properties": {"authorId": {}, "readerIds": {}},
		"Create": ["belong"], "Permission": {"read": ["author", "reader"], "write": ["author"]}}`)}).as("homeroom")
	for _, stranded := range []string{`{}`, `{"authorId": ""}`, `{"authorId": []}`, `{"authorId": null}`, `{"authorId": "math "}`, `{"readerIds": ["math"]}`} {
		homeroom.Put(path, stranded).Is(422).Has("Nobody could change").Has("/authorId")
	}
	homeroom.Put(path, `{"authorId": "Homeroom"}`).Is(422).Has(`the id is "homeroom"`).Has("正しい ID")
	homeroom.Put(path, `{"authorId": "homeroom"}`).Is(201)
	homeroom.Put("Personal/b.json", `{"authorId": "math"}`).Is(201)
}
