// Package say words a message in English and in Japanese where it arises, so that whoever shows it
// can choose. The pages' own texts are in their message tables.
package say

import (
	"errors"
	"fmt"
	"strings"
)

// Language is English unless it is Japanese.
type Language string

// The languages.
const (
	English  Language = "en"
	Japanese Language = "ja"
)

// Text is one message in both languages.
type Text struct {
	English  string `json:"en"`
	Japanese string `json:"ja"`
}

// Same is a text that needs no translating, such as a name.
func Same(text string) Text { return Text{text, text} }

// Both fills in two formats as fmt.Sprintf does. A value that is a Text or an error is put in each
// format's language. Indexes, as in %[2]s, give a language its own word order.
func Both(english, japanese string, values ...any) Text {
	return Text{fill(english, English, values), fill(japanese, Japanese, values)}
}

func fill(format string, language Language, values []any) string {
	worded := make([]any, len(values))
	for i, value := range values {
		switch value := value.(type) {
		case Text:
			worded[i] = value.In(language)
		case error:
			worded[i] = Of(value).In(language)
		default:
			worded[i] = value
		}
	}
	return fmt.Sprintf(format, worded...)
}

// In returns the text in one language.
func (t Text) In(language Language) string {
	if language == Japanese {
		return t.Japanese
	}
	return t.English
}

func (t Text) String() string { return t.English }

// Each returns texts in one language.
func Each(texts []Text, language Language) []string {
	all := make([]string, len(texts))
	for i, text := range texts {
		all[i] = text.In(language)
	}
	return all
}

// Join makes a list of texts, with each language's comma.
func Join(texts []Text) Text {
	return Text{strings.Join(Each(texts, English), ", "), strings.Join(Each(texts, Japanese), "、")}
}

type failure struct {
	text   Text
	causes []error
}

func (f *failure) Error() string   { return f.text.English }
func (f *failure) Unwrap() []error { return f.causes }

// Error is Both as an error, which wraps every error among the values. Write those as %v.
func Error(english, japanese string, values ...any) error {
	f := &failure{text: Both(english, japanese, values...)}
	for _, value := range values {
		if cause, is := value.(error); is {
			f.causes = append(f.causes, cause)
		}
	}
	return f
}

// Worded gives an error other words. It is still that error to errors.Is and As.
func Worded(cause error, text Text) error { return &failure{text, []error{cause}} }

// Of words an error. What other wrappers add around an Error stays as they wrote it.
func Of(err error) Text {
	var causes []error
	switch err := err.(type) { //nolint:errorlint // it walks the tree itself
	case *failure:
		return err.text
	case interface{ Unwrap() []error }:
		causes = err.Unwrap()
	default:
		causes = []error{errors.Unwrap(err)}
	}
	var japanese strings.Builder
	rest := err.Error()
	for _, cause := range causes {
		if cause == nil {
			continue
		}
		if before, after, found := strings.Cut(rest, cause.Error()); found {
			japanese.WriteString(before + Of(cause).Japanese)
			rest = after
		}
	}
	return Text{err.Error(), japanese.String() + rest}
}
