package web

import (
	"errors"
	"strings"
	"unicode"

	"kaban/internal/dav"
	"kaban/internal/say"
)

// Cause is why something failed, as a page tells it to an administrator.
type Cause struct {
	// Words are in the visitor's language.
	Words string
	// Technical is English that has no translation. A page folds it away, for whoever runs the servers.
	Technical string
}

// cause finds a server's English in messages/causes.tsv, whose English column has its first words.
func (l *language) cause(reason string) (string, bool) {
	for key, opening := range english.messages {
		if strings.HasPrefix(key, "cause-") && strings.HasPrefix(reason, opening) {
			return l.say(key), true
		}
	}
	return "", false
}

// CauseOf words an error. On a Japanese page, the message otherwise stands for one that has no translation.
func (v *Visit) CauseOf(err error, otherwise string) Cause {
	if refusal, refused := errors.AsType[*dav.Refusal](err); refused {
		if text, both := refusal.InBoth(); both {
			return v.language.causeOf(text, otherwise)
		}
	}
	return v.language.causeOf(say.Of(err), otherwise)
}

func (l *language) causeOf(text say.Text, otherwise string) Cause {
	if l.code == english.code {
		return Cause{Words: text.English}
	}
	// An English cause can quote a Japanese name, so kana alone prove nothing.
	if text.Japanese != text.English || isJapaneseSentence(text.Japanese) {
		return Cause{Words: text.Japanese}
	}
	if words, known := l.cause(text.English); known {
		return Cause{Words: words}
	}
	return Cause{l.say(otherwise), text.English}
}

// isJapaneseSentence is for a text that a server has worded in the language that it was asked for.
func isJapaneseSentence(text string) bool {
	return strings.HasSuffix(text, "。") && strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.Hiragana, r) })
}

// serversCause words why a server is down.
func (l *language) serversCause(reason string) Cause {
	return l.causeOf(say.Same(reason), "server-unreached")
}
