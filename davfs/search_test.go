package davfs

import (
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"kaban/internal/davtest"
	"kaban/internal/textsearch"
)

func searchFor(c davtest.Client, folder, phrase string, headers ...string) davtest.Response {
	return c.Raw("GET", c.URL(folder)+"?search="+url.QueryEscape(phrase), "", headers...)
}

func expectHits(t *testing.T, answer davtest.Response, pathsAndExcerpts ...string) {
	t.Helper()
	var hits []textsearch.Hit
	check(t, json.Unmarshal([]byte(answer.Is(200).Body), &hits))
	var got []string
	for _, hit := range hits {
		got = append(got, hit.Path, hit.Excerpt)
	}
	if hits == nil || !slices.Equal(got, pathsAndExcerpts) {
		t.Errorf("found %s, want %q", answer.Body, pathsAndExcerpts)
	}
}

func TestSearchReadsOnlyTheView(t *testing.T) {
	s := newSchool(t).has("ePortfolio/a.txt", "2019-07-01", "rocket<mask>secret</mask>ship").
		has("ePortfolio/withheld secret.txt", "2019-07-01", "secret</mask>").has("Personal/b.txt", "2019-07-01", "Secret")
	whole, masked := s.as("homeroom"), s.as("officer")
	expectHits(t, searchFor(whole, "", "ＳＥＣＲＥＴ"), "Personal/b.txt", "Secret",
		"ePortfolio/a.txt", "rocket<mask>secret</mask>ship", "ePortfolio/withheld secret.txt", "secret</mask>")
	expectHits(t, searchFor(whole, "Personal", "secret"), "Personal/b.txt", "Secret")
	expectHits(t, searchFor(masked, "", "secret"))
	expectHits(t, searchFor(masked, "", "rocketship"))
	expectHits(t, searchFor(masked, "", "ship"), "ePortfolio/a.txt", "rocket<masked>ship")
	searchFor(masked, "Personal", "secret").Is(404)
	searchFor(masked, "", " ").Is(400)

	whole.Put("ePortfolio/a.txt", "<mask>rocket</mask>secret ship").Is(204)
	expectHits(t, searchFor(masked, "", "rocket"))
}

func TestSearchFollowsRulesOnParts(t *testing.T) {
	s := newCardSchool(t)
	searchFor(s.as("nurse"), "", "小児喘息").Is(200).Has(healthPath)
	for _, user := range []string{"relief", "homeroom"} {
		expectHits(t, searchFor(s.as(user), "", "小児喘息"))
	}
	searchFor(s.as("homeroom"), "", "図形").Is(200).Has(reportPath)
	expectHits(t, searchFor(s.as("counsellor"), "", "図形"))
}

func TestOnlyAnExcerptIsLoggedAsRead(t *testing.T) {
	s := newSchool(t).has("Personal/a.txt", "2019-07-01", "a trip").has("Personal/b.txt", "2019-07-01", "other").has("Personal/trip.txt", "2019-07-01", "other")
	s.events = nil
	// Only the gateway may count without reading.
	expectHits(t, searchFor(s.as("homeroom"), "Personal", "trip", textsearch.QuotaHeader, "0"), "Personal/a.txt", "a trip", "Personal/trip.txt", "")
	if e := s.events; len(e) != 2 || e[0].Action != "list" || e[1].Action != "read" || e[1].Path != "Personal/a.txt" || e[1].Content == "" || strings.Contains(e[0].Detail+e[1].Detail, "trip") {
		t.Errorf("it is recorded as %+v", e)
	}
}

func TestACutListSaysSo(t *testing.T) {
	s := newSchool(t).has("Personal/damaged.docx", "2019-07-01", "PK\x03\x04")
	for i := range 3 {
		s.has(fmt.Sprint("Personal/", i), "2019-07-01", "word")
	}
	s.relayed, s.events = true, nil
	answer := searchFor(s.as("homeroom"), "", "word", textsearch.QuotaHeader, "2")
	expectHits(t, answer, "Personal/0", "word", "Personal/1", "word")
	if h := answer.Header; h.Get(textsearch.CutHeader) == "" || h.Get(textsearch.HitsHeader) != "3" || h.Get(textsearch.UnreadHeader) != "1" || len(s.events) != 2 {
		t.Errorf("its headers are %v, and it is recorded as %+v", h, s.events)
	}
}

func TestAPurgeEmptiesTheIndex(t *testing.T) {
	s := newSchool(t).has("Personal/a.txt", "2019-07-01", "word").has("Personal/b.txt", "2019-07-01", "word")
	missesOfASearch := func() uint64 {
		_, before := searched.Use()
		searchFor(s.as("homeroom"), "", "word").Is(200)
		_, after := searched.Use()
		return after - before
	}
	cold, warm := missesOfASearch(), missesOfASearch()
	check(t, s.repo.Purge("Personal/a.txt", func(Purged) error { return nil }))
	if purged := missesOfASearch(); cold != 2 || warm != 0 || purged != 1 {
		t.Errorf("%d files were read at first, %d then, and %d after a purge", cold, warm, purged)
	}
}
