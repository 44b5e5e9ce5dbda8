package parts

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"kaban/policies/xacml"
)

// A policy compares texts exactly, and people do not. So that Personal/Health/ is no way round a rule
// on Personal/health/, a name that a policy spells out has that one spelling.

const (
	resourceID   = "urn:oasis:names:tc:xacml:1.0:resource:resource-id"
	resourceArea = "urn:kaban:attribute:resourceArea"
)

// spellings are the names that one policy spells out.
type spellings struct {
	// ruled come first: a Place holds for any spelling, and a rule only for its own.
	ruled, placed []mention
	subjects      []string
}

func spellingsIn(engine *xacml.Engine) spellings {
	s := spellings{ruled: mentionsIn(engine.TextTests(xacml.CategoryResource, resourceID))}
	for _, test := range engine.TextTests(xacml.CategoryResource, resourceArea) {
		if test == (xacml.TextTest{Constant: test.Constant}) {
			s.subjects = append(s.subjects, norm.NFC.String(test.Constant))
		}
	}
	return s
}

func namesOf(path string) (names, folded []string) {
	names = strings.Split(path, "/")
	folded = make([]string, len(names))
	for i, name := range names {
		folded[i] = fold(name)
	}
	return names, folded
}

// layoutDepth counts the names that the layout and the roster spell, and no policy.
func layoutDepth(names []string) int {
	if names[0] == "Record" {
		return 3
	}
	return 1
}

// spellingIn returns how mentions spell name i of a path, or "" if none has it.
func spellingIn(mentions []mention, names, folded []string, i int) (spelling string) {
	for _, m := range mentions {
		for k, p := range m.pieces {
			if p.begins && p.text != "" && p.folded == folded[i] && m.fits(folded, k, i) {
				if p.text == names[i] {
					return p.text
				}
				spelling = cmp.Or(spelling, p.text)
			}
		}
	}
	return spelling
}

// Respell returns a path, which is in NFC, with each name below Personal, ePortfolio or a subject as
// the policy spells it.
func (r *Rules) Respell(path string) string {
	if r == nil || len(r.ruled)+len(r.placed) == 0 {
		return path
	}
	names, folded := namesOf(path)
	for i := layoutDepth(names); i < len(names); i++ {
		if spelling := cmp.Or(spellingIn(r.ruled, names, folded, i), spellingIn(r.placed, names, folded, i)); spelling != "" && spelling != names[i] {
			names[i] = spelling
			path = strings.Join(names, "/")
		}
	}
	return path
}

// Readings returns what else a respelt path could be taken for: with a subject, or a part of a name
// such as ".secret", as a rule spells it. Those are no reason to refuse a name, or to grant more.
func (r *Rules) Readings(path string) (others []string) {
	if r == nil || r.ruled == nil {
		return nil
	}
	names, folded := namesOf(path)
	for _, m := range r.ruled {
		for first := range names {
			if !m.fits(folded, len(m.pieces)-1, first+len(m.pieces)-1) {
				continue
			}
			read := slices.Clone(names)
			for k, p := range m.pieces {
				if i := first + k; i > 0 && !r.spellsAsIs(p, names[i]) {
					read[i] = p.writtenInto(names[i])
				}
			}
			if other := strings.Join(read, "/"); other != path && !slices.Contains(others, other) {
				others = append(others, other)
			}
		}
	}
	return others
}

// spellsAsIs reports whether some rule has the piece as the name does. A policy that has both .jpg and .JPG tells them apart.
func (r *Rules) spellsAsIs(like piece, name string) bool {
	return slices.ContainsFunc(r.ruled, func(m mention) bool {
		return slices.ContainsFunc(m.pieces, func(p piece) bool {
			return p.folded == like.folded && piece{folded: p.text, begins: like.begins, ends: like.ends}.fits(name)
		})
	})
}

// writtenInto puts the piece's text for the stretch of a name that it fits, and leaves the rest.
func (p piece) writtenInto(name string) string {
	from, to := 0, len(name)
	for i := range name {
		if !p.ends && strings.Contains(foldLetters(name[:i]), p.folded) {
			to = i
			break
		}
	}
	for i := range name[:to] {
		if stretch := foldLetters(name[i:to]); !p.begins && strings.Contains(stretch, p.folded) {
			from = i
		}
	}
	return name[:from] + p.text + name[to:]
}

// SubjectLike returns the policy's spelling of a subject that it has only in another one, or "".
func (r *Rules) SubjectLike(subject string) string {
	if r == nil || r.subjects == nil || subject == "" || slices.Contains(r.subjects, subject) {
		return ""
	}
	folded := fold(subject)
	if i := slices.IndexFunc(r.subjects, func(named string) bool { return fold(named) == folded }); i >= 0 {
		return r.subjects[i]
	}
	return ""
}
