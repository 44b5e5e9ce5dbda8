//go:build integration

package authzforce

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/beevik/etree"

	"kaban/policies/xacml"
)

// generator makes requests for whatever attributes a policy reads.
type generator struct {
	random     *rand.Rand
	attributes []string            // each as "category id type"
	choices    map[string][]string // by attribute
}

// valuesByType are few and close together, so that comparisons often fall on their boundary.
var valuesByType = map[string][]string{
	"string":  {"math", "math", "数学", "算数"},
	"integer": {"2015", "2016", "2018", "2019", "2019", "2020"},
	"date":    {"2018-04-01", "2019-03-31", "2019-04-01", "2019-12-14", "2019-12-15", "2020-03-31"},
	"boolean": {"true", "false"},
}

// schoolValues are for the attributes that policies compare with constants.
var schoolValues = map[string][]string{
	"urn:kaban:attribute:subjectType":                   {"belong", "teach", "teach", "teach", "manage", "staff", "staff", "owner", "none"},
	"urn:kaban:attribute:resourceType":                  {"Personal", "Record", "Record", "ePortfolio"},
	"urn:oasis:names:tc:xacml:1.0:action:action-id":     {"read", "read", "read", "read", "read", "read", "read", "read", "write", "delete", "other", "share", "audit", "fire", "fire", "watch"},
	"urn:oasis:names:tc:xacml:1.0:resource:resource-id": {"Personal/health/a", "Personal/health/a", "Personal/healthy", "Record/Personal/health/a"},
	"urn:kaban:attribute:resourceShare":                 {"whole", "masked"},
	"urn:kaban:attribute:workflow":                      {"emergency", "emergency", "transfer", "transfer", "other"},
	"urn:kaban:attribute:workflowMarking":               {"health.disclosed", "health.disclosed", "records.disclosed", "records.disclosed", "released", "handedOver"},
	"urn:kaban:attribute:workflowMatches":               {"standing", "other"},
	"urn:kaban:attribute:workflowTransition":            {"declare", "close", "release", "accept", "withdraw"},
	"urn:kaban:attribute:workflowDays":                  {"0", "0", "89", "89", "90"},
	"urn:kaban:attribute:schoolRelation":                {"manage", "staff"},
	"urn:kaban:role:post":                               {"nurse", "nurse", "principal", "trainee"},
}

func newGenerator(t *testing.T, policy xacml.Source) *generator {
	document := etree.NewDocument()
	if err := document.ReadFromBytes(policy.Text); err != nil {
		t.Fatal(err)
	}
	g := &generator{random: rand.New(rand.NewPCG(2019, 1214)), choices: map[string][]string{}}
	for _, d := range document.FindElements("//AttributeDesignator") {
		id, dataType := d.SelectAttrValue("AttributeId", ""), d.SelectAttrValue("DataType", "")
		attribute := d.SelectAttrValue("Category", "") + " " + id + " " + dataType
		if slices.Contains(g.attributes, attribute) {
			continue
		}
		g.attributes = append(g.attributes, attribute)
		if g.choices[attribute] = schoolValues[id]; g.choices[attribute] == nil {
			g.choices[attribute] = valuesByType[dataType[strings.IndexByte(dataType, '#')+1:]]
		}
		if g.choices[attribute] == nil {
			t.Fatalf("the generator has no values for %s", attribute)
		}
	}
	return g
}

// fill makes a request, and returns it as the driver's line. Most bags hold one value, and some two or none.
func (g *generator) fill(t *testing.T, request *xacml.Request, emptyBags bool) string {
	bags := make([]string, len(g.attributes))
	for i, attribute := range g.attributes {
		name, choices := strings.Fields(attribute), g.choices[attribute]
		size := 1
		switch roll := g.random.IntN(12); {
		case roll < 2:
			size = 2
		case roll == 2 && emptyBags && !strings.HasSuffix(name[1], ":current-date"): // or each engine would read its own clock
			size = 0
		}
		texts := make([]string, size)
		for j := range texts {
			texts[j] = choices[g.random.IntN(len(choices))]
			v, err := xacml.ParseValue(name[2], texts[j])
			if err != nil {
				t.Fatal(err)
			}
			request.Add(name[0], name[1], v)
		}
		bags[i] = strings.Join(texts, " ")
	}
	return strings.Join(bags, "\t")
}
