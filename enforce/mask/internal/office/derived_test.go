package office_test

import (
	"strings"
	"testing"
)

func TestExcelRingsRoundMaskedChoices(t *testing.T) {
	const choice = "<mask>有・無</mask>"
	// The ring lies over C1:D3.
	ring := strings.Replace(anchored(0, shapeWith("", "RING")), "<xdr:col>0<", "<xdr:col>2<", 1)
	for name, c := range map[string]struct {
		sheet string
		stays bool
	}{
		"in a merged cell":          {cells(choice) + merged("A1:F1"), false},
		"in a merged formula":       {cells("=A9→x", "", "", "", "", "", "", "", choice) + merged("A1:F1"), false},
		"where text runs over":      {cells(choice), false},
		"where text runs backwards": {cells("a¦¦¦¦¦" + choice), false},
		"past a merged cell":        {cells(choice) + merged("A1:B1"), true},
		"past another cell":         {cells(choice + "¦a"), true},
	} {
		out := xlsx(c.sheet+`<drawing r:id="drawing1"/>`).link(firstSheet, "drawing", "xl/drawings/drawing1.xml", element("xdr:wsDr", ring)).masked(t)
		if strings.Contains(out.all(), "RING") != c.stays {
			t.Errorf("%s: that it stays should be %t", name, c.stays)
		}
	}
}
