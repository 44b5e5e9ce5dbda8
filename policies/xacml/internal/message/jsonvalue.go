package message

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"kaban/policies/internal/suggest"
	"kaban/policies/internal/textfile"
	"kaban/policies/internal/value"
	"kaban/policies/internal/xpaths"
)

type jsonXPath struct {
	XPathCategory string
	Namespaces    []jsonNamespace `json:",omitempty"`
	XPath         string
}

type jsonNamespace struct{ Prefix, Namespace string }

var typeShorthands = func() map[string]string {
	byName := map[string]string{}
	for kind := range value.Kinds() {
		byName[kind.String()] = kind.URI()
	}
	return byName
}()

func readValues(raw json.RawMessage, dataType string) ([]value.Value, error) {
	if len(raw) == 0 || raw[0] == 'n' {
		return nil, errors.New("it lacks its Value")
	}
	var items list[json.RawMessage]
	if err := items.UnmarshalJSON(raw); err != nil {
		return nil, err
	}
	dataType = cmp.Or(typeShorthands[dataType], dataType, inferKind(items).URI())
	if !strings.Contains(dataType, ":") {
		return nil, fmt.Errorf("unknown DataType %q%s", textfile.Excerpt(dataType), suggest.Hint(dataType, maps.Keys(typeShorthands)))
	}
	values := make([]value.Value, len(items))
	for i, item := range items {
		var err error
		if values[i], err = readValue(item, dataType); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// inferKind follows the profile: integers among doubles are doubles, and any other mixture is strings.
func inferKind(items []json.RawMessage) value.Kind {
	found := map[value.Kind]bool{}
	for _, item := range items {
		switch {
		case item[0] == 't' || item[0] == 'f':
			found[value.Boolean] = true
		case item[0] == '"' || item[0] == '{':
			found[value.String] = true
		case bytes.ContainsAny(item, ".eE"):
			found[value.Double] = true
		default:
			found[value.Integer] = true
		}
	}
	if found[value.Double] {
		delete(found, value.Integer)
	}
	if len(found) != 1 {
		return value.String
	}
	return slices.Collect(maps.Keys(found))[0]
}

func readValue(item json.RawMessage, dataType string) (value.Value, error) {
	text := string(item)
	switch item[0] {
	case '"':
		if err := json.Unmarshal(item, &text); err != nil {
			return value.Value{}, err
		}
	case '{', '[', 'n':
		if item[0] == '{' && value.KindOf(dataType) == value.XPath {
			return readXPath(item)
		}
		return value.Value{}, fmt.Errorf("%s is not a value of type %s", textfile.Excerpt(text), textfile.Excerpt(dataType))
	}
	return value.ParseAs(dataType, text)
}

func readXPath(item json.RawMessage) (value.Value, error) {
	var x jsonXPath
	if err := decodeStrictly(item, &x); err != nil {
		return value.Value{}, err
	}
	if x.XPath == "" || x.XPathCategory == "" {
		return value.Value{}, errors.New("an xpathExpression needs XPath and XPathCategory")
	}
	spaces := map[string]string{}
	for _, n := range x.Namespaces {
		spaces[n.Prefix] = n.Namespace
	}
	category := cmp.Or(categoryShorthands[x.XPathCategory], x.XPathCategory)
	return value.NewXPath(xpaths.New(x.XPath, category, func(prefix string) (string, bool) {
		space, ok := spaces[prefix]
		return space, ok
	})), nil
}

// jsonValue writes itself as the JSON type that the profile gives its data type.
type jsonValue struct{ value.Value }

func (v jsonValue) MarshalJSON() ([]byte, error) {
	switch kind := v.Kind(); {
	case kind == value.Boolean, kind == value.Integer,
		kind == value.Double && !math.IsNaN(v.Float()) && !math.IsInf(v.Float(), 0):
		return []byte(v.Canonical()), nil
	case kind == value.XPath:
		path := v.Path()
		x := jsonXPath{XPathCategory: path.Category, XPath: path.Text}
		for _, prefix := range slices.Sorted(maps.Keys(path.Namespaces)) {
			x.Namespaces = append(x.Namespaces, jsonNamespace{prefix, path.Namespaces[prefix]})
		}
		return json.Marshal(x)
	default:
		return json.Marshal(v.Lexical())
	}
}
