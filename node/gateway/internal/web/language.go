package web

import (
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"strings"
	"time"

	tags "golang.org/x/text/language"

	"kaban/enforce/calendar"
	"kaban/enforce/mask"
)

const languageCookie = "kaban-language"

// language is one column of the tables in messages/.
type language struct {
	code     string
	messages map[string]string
}

var (
	japanese, english = readMessages("ja", 1), readMessages("en", 2)
	easyJapanese      = japanese.simplified("messages/easy-japanese.txt")
	preference        = tags.NewMatcher([]tags.Tag{tags.Japanese, tags.English})
)

func readMessages(code string, column int) *language {
	l := &language{code, map[string]string{}}
	tables, _ := fs.Glob(assets, "messages/*.tsv")
	for _, name := range tables {
		text, _ := assets.ReadFile(name) // it is embedded
		for line := range strings.Lines(string(text)) {
			if cells := strings.Split(strings.TrimSpace(line), "\t"); len(cells) == 3 {
				l.messages[cells[0]] = cells[column]
			}
		}
	}
	return l
}

// simplified is for pupils. Each line of the table has a key, and the easier words that replace its message.
func (l *language) simplified(table string) *language {
	easy := &language{l.code, maps.Clone(l.messages)}
	text, _ := assets.ReadFile(table) // it is embedded
	for line := range strings.Lines(string(text)) {
		key, message, _ := strings.Cut(strings.TrimSpace(line), "\t")
		easy.messages[key] = message
	}
	return easy
}

func languageOf(r *http.Request) *language {
	chosen := ""
	if cookie, err := r.Cookie(languageCookie); err == nil {
		chosen = cookie.Value
	}
	if _, i := tags.MatchStrings(preference, chosen, r.Header.Get("Accept-Language")); i == 1 {
		return english
	}
	return japanese
}

// say returns a message, with {1}, {2}… filled in. A key that has none stands for itself.
func (l *language) say(key string, values ...string) string {
	message, found := l.messages[key]
	if !found {
		return key
	}
	var pairs []string
	for i, value := range values {
		pairs = append(pairs, fmt.Sprintf("{%d}", i+1), value)
	}
	return strings.NewReplacer(pairs...).Replace(message)
}

// fault words why a file is withheld, without the advice that may follow a cause's first sentence.
func (l *language) fault(cause string) string {
	if cause, unreleased := strings.CutSuffix(cause, ", and nobody has released it"); unreleased {
		return l.say("unreleased", l.fault(cause))
	}
	if subject, ofFormat := strings.CutSuffix(cause, ", which cannot be masked"); ofFormat {
		if format, holds := strings.CutPrefix(subject, "it is or holds "); holds {
			return l.say("holds-format", l.say(format))
		} else if format, is := strings.CutPrefix(subject, "it is "); is {
			return l.say("is-format", l.say(format))
		}
	}
	message := l.say(cause)
	for _, stop := range []string{"。", ". "} {
		if first, _, found := strings.Cut(message, stop); found {
			return first + strings.TrimSpace(stop)
		}
	}
	return message
}

// advise words a cause for a writer, with one remedy: its own advice if it has any.
func (l *language) advise(cause, remedy string) string {
	if strings.Contains(english.messages[cause], ". ") {
		return l.say(cause)
	}
	return l.fault(cause) + " " + l.say(remedy)
}

func (l *language) date(d calendar.Date) string {
	year, month, day := d.Split()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Format(l.say("date-layout"))
}

func (l *language) size(bytes int64) string {
	if bytes < 1000 {
		return fmt.Sprintf("%d B", bytes)
	}
	amount, unit := float64(bytes)/1000, 0
	for ; amount >= 1000 && unit < 3; unit++ {
		amount /= 1000
	}
	return fmt.Sprintf("%.1f %cB", amount, "kMGT"[unit])
}

// SetLanguage remembers the visitor's choice for their next pages.
func (v *Visit) SetLanguage(code string) { v.SetCookie(languageCookie, code, 365*24*60*60) }

// Language is the visitor's: "ja" or "en".
func (v *Visit) Language() string { return v.language.code }

// Say returns a message in the visitor's language, with {1}, {2}… filled in.
func (v *Visit) Say(key string, values ...string) string { return v.language.say(key, values...) }

// SayCause tells a writer why a file is withheld, and what to do.
func (v *Visit) SayCause(withheld *mask.WithheldError) string {
	return v.language.advise(withheld.Cause, withheld.Remedy())
}

// SayFault tells a reader why a file is withheld.
func (v *Visit) SayFault(cause string) string { return v.language.fault(cause) }

// SayDate words a date.
func (v *Visit) SayDate(d calendar.Date) string { return v.language.date(d) }
