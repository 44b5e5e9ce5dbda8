package davfs

import (
	"strings"
	"testing"

	"kaban/internal/davtest"
)

// expectNoPastShows reads all of a user's trash, and the versions of some names.
func expectNoPastShows(c davtest.Client, secret string, paths ...string) {
	c.T.Helper()
	versions := versionsOf(c, "", "trash")
	for _, path := range paths {
		versions = append(versions, versionsOf(c, path, "versions")...)
	}
	for _, version := range versions {
		c.Raw("GET", c.URL(version.Path)+"?version="+version.ID, "").Is(200).Lacks(secret)
	}
}

func TestARenameGivesNoOneAFilesPast(t *testing.T) {
	s := newSchool(t).has("Personal/notes", "2019-06-01", "allergy; custody").has("Personal/notes", "2019-07-01", "allergy")
	s.policy.Store(policyOf(`rule { permit condition subjectId == "homeroom" || stringStartsWith("Personal/health/", stringOneAndOnly(resourceId)) }`))
	homeroom, nurse := s.as("homeroom"), s.as("nurse")
	homeroom.To("MOVE", "Personal/notes", "Personal/health/a").Is(201)
	nurse.To("MOVE", "Personal/health/a", "Personal/health/b").Is(201)
	nurse.Put("Personal/health/b", "none").Is(204)
	s.restart()
	if hers, his := historyOf(nurse, "Personal/health/b"), historyOf(homeroom, "Personal/health/b"); hers != "allergy" || his != "allergy,allergy; custody" {
		t.Errorf("the nurse gets %q, and the homeroom teacher %q", hers, his)
	}
}

func TestADraftDoesNotOpenItsNamesVersions(t *testing.T) {
	const secret = "喘息"
	s := newCardSchool(t).has(healthPath+".bak", "2019-09-01", healthCard)
	head, trainee := s.as("head"), s.as("trainee")
	head.Get(healthPath).Has(secret)
	head.Do("DELETE", healthPath+".bak", "").Is(204)
	trainee.To("MOVE", healthPath, healthPath+".bak").Is(201)
	expectNoPastShows(trainee, secret, healthPath+".bak")

	head.Do("DELETE", healthPath, "").Is(204)
	trainee.Put(healthPath, "").Is(201)
	trainee.To("MOVE", healthPath, healthPath+"~").Is(201)
	trainee.Put(healthPath+"~", "<card/>").Is(204)
	expectNoPastShows(trainee, secret, healthPath+"~")
}

func TestADocumentsTextDoesNotLingerUnderAnOrdinaryName(t *testing.T) {
	const secret, temporary = "面談", "Personal/report-cards/sedAb12Cd"
	s := newCardSchool(t)
	homeroom, student := s.as("homeroom"), s.as("s")
	homeroom.Put(temporary, edited(homeroom.Get(reportPath).Has(secret).Body, `"grade": 3`, `"grade": 4`)).Is(201)
	homeroom.To("MOVE", temporary, reportPath).Is(204)
	expectNoPastShows(student, secret, reportPath)

	// Renaming "term1" to "term1.json" looks like setting it aside, after which a history comes back.
	bare := strings.TrimSuffix(reportPath, ".json")
	homeroom.Do("DELETE", reportPath, "").Is(204)
	homeroom.Put(bare, `{"ownerId": "s", "term": "1", "subjects": []}`).Is(201)
	homeroom.To("MOVE", bare, reportPath).Is(201)
	homeroom.Put(bare, "x").Is(201)
	expectNoPastShows(student, secret, bare)
}
