package policies

import (
	"slices"
	"strings"

	"kaban/policies/nets"
	"kaban/policies/parts"
	"kaban/policies/xacml"
)

// Attachments are what travels with a policy but is no XACML.
type Attachments struct {
	Nets  *nets.Set
	Parts *parts.Rules
}

// Attach checks and compiles the nets, schemas and places among the sources of engine.
func Attach(engine *xacml.Engine, sources []xacml.Source) (attached Attachments, err error) {
	endingIn := func(suffix string) []xacml.Source {
		return slices.DeleteFunc(slices.Clone(sources), func(source xacml.Source) bool { return !hasSuffix(source.Name, suffix) })
	}
	if attached.Nets, err = nets.Load(endingIn(nets.Suffix)); err != nil {
		return Attachments{}, err
	}
	attached.Parts, err = parts.Load(engine, slices.Concat(endingIn(parts.Suffix), endingIn(parts.PlaceSuffix)))
	return attached, err
}

// Suffixes returns the endings of the names of a policy's files.
func Suffixes() []string {
	return []string{".alfa", ".xml", ".xacml", nets.Suffix, parts.Suffix, parts.PlaceSuffix}
}

// IsSource reports whether a file in a policy's folder belongs to the policy.
func IsSource(name string) bool {
	return slices.ContainsFunc(Suffixes(), func(suffix string) bool { return hasSuffix(name, suffix) })
}

func isAttachment(name string) bool {
	return hasSuffix(name, nets.Suffix) || hasSuffix(name, parts.Suffix) || hasSuffix(name, parts.PlaceSuffix)
}

func hasSuffix(name, suffix string) bool { return strings.HasSuffix(strings.ToLower(name), suffix) }
