package message

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"kaban/policies/internal/textfile"
)

const (
	maxJSONDepth  = 32
	maxJSONTokens = 1_000_000
)

// checkJSON finds what decoding would let through: deep nesting, and a repeated
// member, of which two readers might each believe a different one.
func checkJSON(text string) error {
	type container struct {
		members map[string]bool // nil in an array
		atValue bool
	}
	var open []container
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	fail := func(format string, args ...any) error {
		return textfile.ErrorAt(text, int(decoder.InputOffset()), fmt.Sprintf(format, args...))
	}
	for range maxJSONTokens {
		token, err := decoder.Token()
		if err != nil {
			return fail("malformed JSON: %v", err)
		}
		if last := len(open) - 1; last >= 0 && open[last].members != nil {
			if name, ok := token.(string); ok && !open[last].atValue {
				// Decoding ignores the case of names.
				folded := strings.ToLower(strings.ToUpper(name))
				if open[last].members[folded] {
					return fail("the member %q is given twice", textfile.Excerpt(name))
				}
				open[last].members[folded] = true
			}
			open[last].atValue = !open[last].atValue
		}
		switch token {
		case json.Delim('{'):
			open = append(open, container{members: map[string]bool{}})
		case json.Delim('['):
			open = append(open, container{})
		case json.Delim('}'), json.Delim(']'):
			open = open[:len(open)-1]
		}
		if len(open) > maxJSONDepth {
			return fail("JSON nests deeper than the limit of %d", maxJSONDepth)
		}
		if len(open) == 0 {
			if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
				return fail("text follows the request")
			}
			return nil
		}
	}
	return fmt.Errorf("the request has more than %d JSON tokens", maxJSONTokens)
}

// decodeStrictly refuses unknown members: a misspelt one would otherwise drop attributes unseen.
func decodeStrictly[T any](data []byte, into *T) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("a JSON %s cannot stand at %q", mismatch.Value, mismatch.Field)
	}
	return err
}

// list reads an array or, as version 1.0 of the profile allows, a lone element.
type list[T any] []T

func (l *list[T]) UnmarshalJSON(data []byte) error {
	if data[0] == '[' || data[0] == 'n' {
		return decodeStrictly(data, (*[]T)(l))
	}
	*l = make([]T, 1)
	return decodeStrictly(data, &(*l)[0])
}
