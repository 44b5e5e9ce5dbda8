// Package policies holds Kaban's default policy and the names that any policy can use, and turns what an
// administrator wrote into XACML. Neither it nor a package below it may touch HTTP, a repository or the
// graph.
package policies

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"kaban/policies/alfa"
	"kaban/policies/internal/outline"
	"kaban/policies/xacml"
)

var (
	//go:embed attributes.alfa
	attributes []byte
	//go:embed default.alfa
	defaultPolicy []byte
	//go:embed emergency.net
	emergency []byte
	//go:embed transfer.net
	transfer []byte
	//go:embed default.alfa default.tests emergency.net transfer.net
	defaultFiles embed.FS
)

// Default returns the sources of the default policy: its rules, and then its nets.
func Default() []xacml.Source {
	return []xacml.Source{
		{Name: "default.alfa", Text: bytes.Clone(defaultPolicy)},
		{Name: "emergency.net", Text: bytes.Clone(emergency)},
		{Name: "transfer.net", Text: bytes.Clone(transfer)},
	}
}

// Nothing returns what is in force before the first policy is published: nothing is permitted.
func Nothing() (*xacml.Engine, error) {
	documents, err := ToXACML([]xacml.Source{{Name: "nothing.alfa", Text: []byte("namespace Kaban { policy nothing { apply denyUnlessPermit rule { deny } } }")}})
	if err != nil {
		return nil, err
	}
	return Load(documents)
}

// DefaultFiles returns the default policy with its tests, for a school to start from.
func DefaultFiles() fs.FS { return defaultFiles }

// ToXACML compiles the ALFA among sources, with Kaban's attributes built in, and passes
// the XACML through. Attachments are left out.
func ToXACML(sources []xacml.Source) (documents []xacml.Source, err error) {
	traced, err := trace(sources)
	for _, d := range traced {
		documents = append(documents, xacml.Source{Name: d.Name, Text: d.Text})
	}
	return documents, err
}

// Outline is for Kaban's own checks of sources that Load accepts. It refuses two policies or sets with
// one id, as Load cannot: a bundle that was published with them must still open.
func Outline(sources []xacml.Source) (*outline.Tree, error) {
	documents, err := trace(sources)
	if err != nil {
		return nil, err
	}
	return outline.Read(documents)
}

func trace(sources []xacml.Source) (documents []outline.Document, err error) {
	var inALFA []xacml.Source
	for _, source := range sources {
		switch {
		case isAttachment(source.Name):
		case isXML(source):
			documents = append(documents, outline.Document{Name: source.Name, Text: source.Text})
		default:
			inALFA = append(inALFA, source)
		}
	}
	if len(inALFA) == 0 {
		return documents, nil
	}
	compiled, err := alfa.Trace(inALFA, []xacml.Source{{Name: "attributes.alfa", Text: attributes}})
	return append(documents, compiled...), err
}

// Load compiles XACML documents into an engine that can guard a repository. Such a
// policy has one top, since nothing would say how to combine two.
func Load(documents []xacml.Source) (*xacml.Engine, error) {
	if len(documents) == 0 {
		return nil, errors.New("the sources hold no policy or policy set")
	}
	engine, err := xacml.Compile(documents, nil)
	if err != nil {
		return nil, err
	}
	if roots := engine.Roots(); len(roots) != 1 {
		return nil, fmt.Errorf("there are %d top-level policies (%s); put them in one policy set that says how they combine",
			len(roots), strings.Join(roots, ", "))
	}
	return engine, nil
}

// IsALFA reports whether a source is one that ToXACML compiles.
func IsALFA(source xacml.Source) bool { return !isAttachment(source.Name) && !isXML(source) }

func isXML(source xacml.Source) bool {
	if strings.EqualFold(path.Ext(source.Name), ".alfa") {
		return false
	}
	const markOrSpace = "\xEF\xBB\xBF\xFE\xFF\x00 \t\r\n" // of UTF-8 and UTF-16
	for _, b := range source.Text {
		if strings.IndexByte(markOrSpace, b) < 0 {
			return b == '<'
		}
	}
	return false
}
