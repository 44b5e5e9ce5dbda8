package web

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestEveryMessageIsInBothLanguages(t *testing.T) {
	used := regexp.MustCompile(`[{(]t "([^"]+)"|\.[Ss]ay\("([^"]+)"[,)]|(?:v\.(?:Done|Change|Notify)\(|showSignIn\(v, [^,]+, )"([^"]+)"`)
	// Every group of pages lies beside this package.
	sources, _ := filepath.Glob("../*/*.go")
	templates, _ := filepath.Glob("../*/templates/*")
	keys := 0
	for _, name := range slices.Concat(sources, templates) {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range used.FindAllStringSubmatch(string(text), -1) {
			if key := match[1] + match[2] + match[3]; filepath.Base(name) != "messages_test.go" && japanese.messages[key] == "" {
				t.Errorf("%s uses %q, which messages/ lacks", name, key)
			}
			keys++
		}
	}
	if keys < 300 {
		t.Errorf("only %d uses were found", keys)
	}
	slots := func(text string) []string {
		return slices.Sorted(slices.Values(regexp.MustCompile(`\{\d\}`).FindAllString(text, -1)))
	}
	for key, text := range japanese.messages {
		if english.messages[key] == "" || !slices.Equal(slots(text), slots(english.messages[key])) {
			t.Errorf("%s: %q and %q do not match", key, text, english.messages[key])
		}
	}
}

func TestAKeyHasOneMessage(t *testing.T) {
	tableOf := map[string]string{}
	tables, _ := fs.Glob(assets, "messages/*.tsv")
	for _, table := range tables {
		text, _ := assets.ReadFile(table)
		for line := range strings.Lines(string(text)) {
			key, _, _ := strings.Cut(line, "\t")
			if other, twice := tableOf[key]; twice {
				t.Errorf("%q is in %s and in %s", key, other, table)
			}
			tableOf[key] = table
		}
	}
}

func TestEasyJapaneseRewordsMessagesThatExist(t *testing.T) {
	for key, text := range easyJapanese.messages {
		if usual := japanese.messages[key]; usual == "" || text == "" || strings.Count(text, "{") != strings.Count(usual, "{") {
			t.Errorf("%s: %q cannot stand for %q", key, text, usual)
		}
	}
}
