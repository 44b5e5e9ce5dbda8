package alfa

import (
	"strings"

	"kaban/policies/xacml"
)

// Excerpt is a rule, policy or set as its author wrote it, with the comment above it.
// Of a policy or set, the children that are written inside it are left out.
type Excerpt struct {
	// ID is the one that it has in XACML.
	ID     string
	IsRule bool
	File   string
	Text   string
}

// Excerpts returns one for each rule, policy and set in sources.
func Excerpts(sources []xacml.Source) (excerpts []Excerpt, err error) {
	defer func() { err = errorOf(recover()) }()
	for _, d := range newCompiler().load(sources) {
		if d.body != nil {
			excerpts = append(excerpts, Excerpt{d.uri, d.kind == ruleKind, d.keyword.file.name, d.excerpt()})
		}
	}
	return excerpts, nil
}

// start returns the offset of the comment above the declaration, with its indent, or else of its keyword.
func (b *body) start() int {
	at, start := b.keyword.gap, b.keyword.gap
	for line := range strings.Lines(b.keyword.file.text[at:b.keyword.offset]) {
		trailsAnother := at == b.keyword.gap && at > 0
		if at += len(line); strings.HasSuffix(line, "\n") && (trailsAnother || strings.TrimSpace(line) == "") {
			start = at
		}
	}
	return start
}

func (b *body) excerpt() string {
	var kept strings.Builder
	text, from := b.keyword.file.text, b.start()
	for _, c := range b.children {
		if c.inPlace == nil {
			continue
		}
		if between := text[from:c.inPlace.start()]; strings.TrimSpace(between) != "" {
			kept.WriteString(between + indentOf(text[c.inPlace.start():]) + "…")
		}
		from = c.inPlace.end
	}
	kept.WriteString(text[from:b.end])
	lines := strings.Split(kept.String(), "\n")
	indent := indentOf(lines[0])
	for i := range lines {
		lines[i] = strings.TrimRight(strings.TrimPrefix(lines[i], indent), "\r")
	}
	return strings.Join(lines, "\n")
}

func indentOf(text string) string { return text[:len(text)-len(strings.TrimLeft(text, " \t"))] }
