package nets

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"kaban/policies/xacml"
)

// MarshalText returns the net's text without its comments.
func (n *Net) MarshalText() ([]byte, error) { return []byte(n.text), nil }

// UnmarshalText is Parse.
func (n *Net) UnmarshalText(text []byte) error {
	parsed, err := Parse(xacml.Source{Name: "a stored net", Text: text})
	if err == nil {
		*n = *parsed
	}
	return err
}

func (n *Net) format() string {
	var text strings.Builder
	line := func(named Named, words ...string) {
		words = append(words, clause(named.English != "", `en "`+named.English+`"`), clause(named.Japanese != "", `ja "`+named.Japanese+`"`))
		text.WriteString(strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ") + "\n")
	}
	n.eachLevel(func(level *Level, prefix string) {
		if prefix == "" {
			line(n.Named, "workflow", n.Name, clause(n.AsksSchool, "asks "+clause(n.AsksAnother, "another ")+"school"),
				clause(n.Shared, "shared"), clause(n.KeepsMarking, "keeps marking"))
		} else {
			line(level.Named, "object", level.Name)
		}
		for _, place := range level.Places {
			held := place.Objects
			if place.Tokens > 0 {
				held = append([]string{strconv.Itoa(place.Tokens)}, held...)
			}
			line(place.Named, "place", place.Name, clause(held != nil, "= "+strings.Join(held, ", ")))
		}
		for _, t := range level.Transitions {
			line(t.Named, "transition", t.Name+":", formatArcs(t.From), "->", formatArcs(t.To), clause(t.With != nil, "with "+strings.Join(t.With, ", ")),
				clause(t.AsksReason, "asks reason"), clause(t.After > 0, "after "+formatDuration(t.After)))
		}
	})
	for _, pattern := range n.patterns {
		line(pattern.Named, "pattern", pattern.Name, "=", `"`+pattern.text+`"`)
	}
	return text.String()
}

func clause(applies bool, text string) string {
	if applies {
		return text
	}
	return ""
}

func formatArcs(arcs []Arc) string {
	texts := make([]string, len(arcs))
	for i, arc := range arcs {
		texts[i] = clause(arc.Weight > 1, strconv.Itoa(arc.Weight)+" ") + arc.key()
	}
	return strings.Join(texts, ", ")
}

func formatDuration(d time.Duration) string {
	for _, unit := range units {
		if d%unit.Duration == 0 {
			return fmt.Sprintf("%d%s", d/unit.Duration, unit.letter)
		}
	}
	return d.String()
}
