package web

import (
	"errors"
	"io/fs"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"kaban/internal/dav"
	"kaban/internal/say"
)

func visitIn(l *language) *Visit {
	return &Visit{Site: &Site{Config: Config{Log: slog.New(slog.DiscardHandler)}}, Request: httptest.NewRequest(http.MethodGet, "/", nil), language: l}
}

func TestNoRefusalLeavesEnglishOnAJapanesePage(t *testing.T) {
	latin := regexp.MustCompile(`[a-z]{3}`)
	for _, l := range []*language{japanese, easyJapanese} {
		for status := http.StatusBadRequest; status <= http.StatusInsufficientStorage; status++ {
			for _, err := range []error{
				dav.Refuse(status, "Nobody has translated this, about さとう."), errors.New("nor this"),
				dav.RefuseInBoth(status, say.Both("This has both.", "これは両方あります。")),
			} {
				if p := visitIn(l).ProblemOf(err); p.Meaning == "" || latin.MatchString(p.Meaning+p.Reason+p.Technical) {
					t.Errorf("%d is worded as %+v", status, p)
				}
			}
		}
	}
	if p := visitIn(japanese).ProblemOf(dav.CheckName("a/b")); p.Meaning != japanese.say("cause-name-slash") {
		t.Errorf("a known cause is worded as %+v", p)
	}
	if p := visitIn(english).ProblemOf(dav.CheckName("a/b")); !strings.Contains(p.Reason, "slash") {
		t.Errorf("in English it is worded as %+v", p)
	}
}

func TestAnAdministratorKeepsAnUntranslatedCause(t *testing.T) {
	for err, want := range map[error]Cause{
		errors.New("さとう is unknown"):             {japanese.say("admin-failed"), "さとう is unknown"},
		say.Error("%s is gone", "%s はいません", "a"): {Words: "a はいません"},
	} {
		if got := visitIn(japanese).CauseOf(err, "admin-failed"); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestEachTranslatedCauseIsStillGiven(t *testing.T) {
	var sources strings.Builder
	for _, folder := range []string{"davfs", "internal/dav", "node"} {
		err := filepath.WalkDir("../../../../"+folder, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
				return err
			}
			text, err := os.ReadFile(name)
			sources.Write(text)
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	for key, opening := range english.messages {
		if strings.HasPrefix(key, "cause-") && !strings.Contains(sources.String(), `"`+opening) && !strings.Contains(sources.String(), "`"+opening) {
			t.Errorf("%s: no refusal begins with %q any more", key, opening)
		}
	}
}
