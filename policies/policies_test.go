package policies

import (
	"testing"

	"kaban/policies/xacml"
)

func TestFilesThatDeclareRolesThemselvesCompileBesideTheDefault(t *testing.T) {
	const roles = `attribute post { category = subjectCat type = string id = "urn:kaban:role:post" }
		attribute department { category = subjectCat type = string id = "urn:kaban:role:department" }`
	for _, namespace := range []string{"Kaban", "Attributes", "Ours"} {
		ours := "namespace " + namespace + " { " + roles + ` policyset ours { apply denyOverrides Kaban.schoolRecords
			policy ban { apply denyOverrides rule { target clause post == "trainee" and department == "health" deny } } } }`
		documents, err := ToXACML(append(Default(), xacml.Source{Name: "ours.alfa", Text: []byte(ours)}))
		if err == nil {
			_, err = Load(documents)
		}
		if err != nil {
			t.Errorf("in %s: %v", namespace, err)
		}
	}
}
