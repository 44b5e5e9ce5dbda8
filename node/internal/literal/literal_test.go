package literal

import (
	"crypto/ed25519"
	"testing"

	"kaban/policies"
	"kaban/policies/bundle"
	"kaban/policies/xacml"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestWhatAPolicyDependsOn(t *testing.T) {
	sources := []xacml.Source{{Name: "own.alfa", Text: []byte(`namespace School { import Attributes.*
		policy own { apply denyOverrides
			rule { deny condition resourceId == "Personal/secret.txt" || stringEndsWith("-draft.txt", stringOneAndOnly(resourceId)) }
			rule { deny condition stringRegexpMatch("^ePortfolio/[0-9]+[.]txt$", stringOneAndOnly(resourceId)) }
			rule { permit condition subjectId == "sato" && stringStartsWith("Personal/health/", stringOneAndOnly(resourceId)) } } }`)}}
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	signed := must(bundle.Sign(bundle.Contents{Version: 1, Sources: sources, Documents: must(policies.ToXACML(sources))}, key))
	texts := In(must(bundle.Open(signed, key.Public().(ed25519.PublicKey))))
	if !texts.Name("sato") || texts.Name("sat") {
		t.Error("the policy names sato, and nobody else")
	}
	for paths, alike := range map[[2]string]bool{
		{"Personal/health/a.txt", "Personal/health/a (2).txt"}: true,
		{"Personal/secret.txt", "Personal/secret (2).txt"}:     false,
		{"Personal/SECRET.txt", "Personal/(2) SECRET.txt"}:     false,
		{"Personal/a-draft.txt", "Personal/a-draft (2).txt"}:   false,
		{"Personal/a-draft.txt", "Personal/(2) a-draft.txt"}:   true,
		{"ePortfolio/12.txt", "ePortfolio/12 (2).txt"}:         false,
	} {
		if texts.TreatAlike(paths[0], paths[1]) != alike {
			t.Errorf("%q: alike is not %v", paths, alike)
		}
	}
}
