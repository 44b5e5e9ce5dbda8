// Package check finds where a policy cannot do what its author meant. It reasons about every request
// that Kaban could make, and decides none. It is told the roster's names, and reads no graph.
//
// What it cannot work out may be anything, so a rule that it calls dead is dead.
package check

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"kaban/policies"
	"kaban/policies/internal/logic"
	"kaban/policies/internal/outline"
	"kaban/policies/xacml"
)

// Kind is a kind of finding. A comment `check: accept KIND` says that one is meant.
type Kind string

// The kinds.
const (
	NeverApplies      Kind = "never-applies"
	NoEffect          Kind = "no-effect"
	OpenBan           Kind = "open-ban"
	ImpossibleValue   Kind = "impossible-value"
	NotInRoster       Kind = "not-in-roster"
	NoRelation        Kind = "no-relation"
	NoDates           Kind = "no-dates"
	FinalMarking      Kind = "final-marking"
	UnsharedWorkflow  Kind = "unshared-workflow"
	NoCreator         Kind = "no-creator"
	OneName           Kind = "one-name"
	IgnoredObligation Kind = "ignored-obligation"
	SelectsNothing    Kind = "selects-nothing"
	NoTakeBack        Kind = "no-take-back"
	// GaveUp says that the check is not whole. It cannot be accepted.
	GaveUp Kind = "gave-up"
)

// Finding is one thing that will not work as it seems to.
type Finding struct {
	Kind Kind   `json:"kind"`
	File string `json:"file"`
	Line int    `json:"line"`
	// Rule is the id of the rule or policy, if the finding is about one.
	Rule    string `json:"rule,omitempty"`
	Message string `json:"message"`
	Remedy  string `json:"remedy"`
}

func (f Finding) String() string {
	return fmt.Sprintf("%s:%d: %s [%s]\n    %s", f.File, f.Line, f.Message, f.Kind, f.Remedy)
}

// Roster is the names that an installation knows.
type Roster struct {
	Teachers, Students, Schools, Subjects []string
	// Roles has the names that someone holds, by group.
	Roles map[string][]string
	// Folders are paths, with no final slash, that are a folder in some repository.
	Folders []string
}

// patience bounds the reasoning about one policy.
const patience = 20 * time.Second

type checker struct {
	ctx context.Context
	policies.Attachments
	sources []xacml.Source
	roster  *Roster
	usual   usual
	tree    *outline.Tree
	// rules has the copies of each written rule together, in the order of the text.
	rules     []rule
	workflows []workflow
	// lacksNets says that the policy has rules about workflows, and no net.
	lacksNets bool

	findings []Finding
	// faulty have a finding that would only be repeated by saying that they do nothing.
	faulty    map[outline.Place]bool
	undecided []*outline.Node
}

// Policy returns the findings in order of file and line. It takes sources that compile, and what
// policies.Attach made of them. With a nil roster, no name is looked up. samples are the XML documents of its tests.
func Policy(ctx context.Context, sources []xacml.Source, attached policies.Attachments, roster *Roster, samples ...[]byte) ([]Finding, error) {
	tree, err := policies.Outline(sources)
	if err != nil {
		return nil, err
	}
	usual, err := readUsual()
	if err != nil {
		return nil, err
	}
	bounded, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	c := &checker{
		ctx: bounded, Attachments: attached, sources: sources, roster: roster, usual: usual, tree: tree, rules: rulesOf(tree),
		findings: []Finding{}, faulty: map[outline.Place]bool{},
	}
	c.exploreWorkflows()
	c.checkValues()
	c.checkFolders()
	c.checkObligations()
	c.checkSamples(samples)
	c.checkSharing()
	c.checkTakingBack()
	c.checkSchemas()
	c.checkBans(c.checkEffects())
	if len(c.undecided) > 0 {
		first := c.undecided[0]
		c.findings = append(c.findings, Finding{GaveUp, first.File, first.Line, first.ID,
			fmt.Sprintf("the check gave up on %d of %d rules, such as `%s`: they are too many or too intricate to work out in %v", len(c.undecided), len(c.rules), first.Name, patience),
			"Its other findings hold. Join rules that differ in one value only, or rely on `kaban policy test` and `kaban policy diff` for these."})
	}
	slices.SortStableFunc(c.findings, func(a, b Finding) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line)) })
	return c.findings, nil
}

// report does nothing if the node, or a policy around it, accepts that kind.
func (c *checker) report(kind Kind, n *outline.Node, at outline.Place, message, remedy string) {
	finding := Finding{kind, at.File, at.Line, n.ID, message, remedy}
	if !isAccepted(n, kind) && !slices.Contains(c.findings, finding) {
		c.findings = append(c.findings, finding)
	}
}

func isAccepted(n *outline.Node, kind Kind) bool {
	return slices.ContainsFunc(withAncestors(n), func(n *outline.Node) bool { return accepts(n.Description, kind) })
}

var acceptance = regexp.MustCompile(`check: *accept +([a-z-]+(?:, *[a-z-]+)*)`)

func accepts(comment string, kind Kind) bool {
	return slices.ContainsFunc(acceptance.FindAllStringSubmatch(comment, -1), func(match []string) bool {
		return slices.Contains(strings.Split(strings.ReplaceAll(match[1], " ", ""), ","), string(kind))
	})
}

func ifMeant(kind Kind) string {
	return fmt.Sprintf(" If it is meant, write `// check: accept %s` above it, or those words in its XACML Description.", kind)
}

// ask notes the rule about which a question was left undecided. own are
// statements about the request and that rule, and whole are about the whole policy.
func (c *checker) ask(w *world, about *outline.Node, own []logic.Bit, whole ...logic.Bit) logic.Answer {
	answer := w.AskInTwo(c.ctx, own, whole...)
	if answer == logic.Undecided && !slices.Contains(c.undecided, about) {
		c.undecided = append(c.undecided, about)
	}
	return answer
}

func given(bits ...logic.Bit) []logic.Bit { return bits }

func title(n *outline.Node) string {
	if n.IsRule {
		return "the rule `" + n.Name + "`"
	}
	return "the policy `" + n.Name + "`"
}

func placed(n *outline.Node) string { return fmt.Sprintf("%s (%s)", title(n), n.Place) }

// listed joins words as a sentence does.
func listed(words []string, last string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " " + last + " " + words[len(words)-1]
}
