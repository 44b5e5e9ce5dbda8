//go:build integration

package pdf_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"kaban/enforce/mask/internal/pdf"
)

func split(t *testing.T, file []byte, every int) (parts [][]byte, texts []string) {
	t.Helper()
	err := pdf.Split(bytes.NewReader(file), int64(len(file)), every, func(part []byte, pages []string) {
		parts, texts = append(parts, part), append(texts, strings.TrimSpace(strings.Join(pages, "")))
	})
	if err != nil {
		t.Fatal(err)
	}
	return parts, texts
}

func TestAPartHoldsNothingOfTheOtherPages(t *testing.T) {
	class := func(secret string) []byte {
		return sample{
			pages:     []string{lines("Aoki Hina", "first") + text(400, 50, secret), lines("second"), lines(secret) + "/Shared Do"},
			resources: "/XObject<</Shared 10 0 R>>", catalogue: "/Outlines 11 0 R", trailer: "/Info<</Title(" + secret + ")>>",
			objects: []string{
				stream("/Type/XObject/Subtype/Form/BBox[0 0 300 100]/Resources 3 0 R", text(30, 20, secret)),
				"<</First 12 0 R/Last 12 0 R/Count 1>>", "<</Title(" + secret + ")/Parent 11 0 R>>",
			},
		}.bytes()
	}
	parts, texts := split(t, class("WOMBAT"), 2)
	others, _ := split(t, class("A LONGER NUMBAT"), 2)
	if len(parts) != 2 || !strings.HasPrefix(texts[0], "Aoki Hina first") || !bytes.Equal(parts[0], others[0]) {
		t.Fatalf("the first of %d parts, with %q, depends on the other page", len(parts), texts)
	}
	if got := strings.Fields(extracted(t, parts[0])); !slices.Equal(got, []string{"Aoki", "Hina", "first", "second"}) {
		t.Errorf("the first part reads %q", got)
	}
	if !strings.Contains(extracted(t, parts[1]), "WOMBAT") {
		t.Error("the second part lacks its own text")
	}
	earlier, _ := split(t, revised("WOMBAT"), 1)
	for _, part := range [][]byte{parts[0], earlier[0]} {
		for _, marker := range []string{"WOMBAT", "<0057>", "/Outlines", "/Info", "/Shared"} {
			if bytes.Contains(unpacked(t, part), []byte(marker)) {
				t.Errorf("a part holds %s", marker)
			}
		}
	}
}
