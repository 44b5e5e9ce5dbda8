package check

import (
	"fmt"
	"slices"
	"strings"

	"kaban/policies/internal/logic"
	"kaban/policies/nets"
	"kaban/policies/xacml"
)

// maxStates bounds the exploring of a net. Of a larger one, any of its places may be marked.
const maxStates = 500

// workflow is a net, with what a policy can be told of it.
type workflow struct {
	*nets.Net
	source          xacml.Source
	states          []nets.State
	explored        bool // states has them all
	places, firable []string
}

func (c *checker) sourcesEndingIn(suffix string) []xacml.Source {
	return slices.DeleteFunc(slices.Clone(c.sources), func(s xacml.Source) bool { return !strings.HasSuffix(strings.ToLower(s.Name), suffix) })
}

func (c *checker) exploreWorkflows() {
	sources := c.sourcesEndingIn(nets.Suffix)
	for i, net := range c.Nets.All() {
		flow := workflow{Net: net, source: sources[i], places: slices.Collect(net.Start().Marked)}
		flow.states, flow.explored = net.States(maxStates)
		for _, event := range net.Events {
			// What an event changes are the keys that it leaves in an empty marking.
			flow.places = slices.AppendSeq(flow.places, nets.Marking{}.After(&event).Marked)
			if event.After == 0 {
				flow.firable = append(flow.firable, event.Name)
			}
		}
		if net.KeepsMarking {
			flow.firable = append(flow.firable, nets.TakeBack)
		}
		slices.Sort(flow.places)
		flow.places = slices.Compact(flow.places)
		c.workflows = append(c.workflows, flow)
	}
}

// wordsOfNets returns the values of an attribute, if the nets fix them.
func (c *checker) wordsOfNets(attribute string) (words []string, fixed bool) {
	for _, flow := range c.workflows {
		own, known := map[string][]string{
			"workflow": {flow.Name}, "workflowMarking": flow.places, "workflowMatches": flow.Patterns(), "workflowTransition": flow.firable,
		}[attribute]
		words, fixed = append(words, own...), known
	}
	slices.Sort(words)
	return slices.Compact(words), fixed
}

// checkSharing finds a net in which one transition makes another wait, though either can start
// an instance. Whoever should wait would start one of their own.
func (c *checker) checkSharing() {
	for _, flow := range c.workflows {
		if flow.Shared || accepts(string(flow.source.Text), UnsharedWorkflow) {
			continue
		}
		if blocker, waiter := flow.exclusion(); blocker != "" {
			c.findings = append(c.findings, Finding{UnsharedWorkflow, flow.source.Name, flow.Line(), "",
				fmt.Sprintf("in the workflow `%s`, `%s` makes `%s` wait, but each user who starts it gets an instance of their own, so a second user can still fire `%[3]s`", flow.Name, blocker, waiter),
				fmt.Sprintf("Give each student one instance, which all users share: add `shared` after `workflow %s`. If it is meant, write `// check: accept %s` in the net.", flow.Name, UnsharedWorkflow)})
		}
	}
}

// checkTakingBack finds a net that keeps its marking for ever, since nobody may end it.
func (c *checker) checkTakingBack() {
	for _, flow := range c.workflows {
		ends := !flow.explored || slices.ContainsFunc(flow.states, func(s nets.State) bool { return s.Final })
		if !flow.KeepsMarking || !ends || accepts(string(flow.source.Text), NoTakeBack) {
			continue
		}
		d := c.anyRequest()
		takesBack := d.And(d.has(d.bags["actionId"], "fire"), d.has(d.bags["workflow"], flow.Name), d.has(d.bags["workflowTransition"], nets.TakeBack))
		d.settle()
		if d.Ask(c.ctx, d.real, takesBack, d.answer().permit) == logic.Impossible {
			c.findings = append(c.findings, Finding{NoTakeBack, flow.source.Name, flow.Line(), "",
				fmt.Sprintf("the workflow `%s` keeps its marking, but no rule lets anyone fire `%s`, so nobody can end what its last state grants", flow.Name, nets.TakeBack),
				fmt.Sprintf("Add a rule that permits actionId == \"fire\" with workflow == %q and workflowTransition == %q. If it is meant, write `// check: accept %s` in the net.", flow.Name, nets.TakeBack, NoTakeBack)})
		}
	}
}

func (flow workflow) exclusion() (blocker, waiter string) {
	starters := flow.states[0].Firable
	for _, blocker := range starters {
		after := flow.Start().After(flow.Event(blocker))
		waiting := slices.DeleteFunc(slices.Clone(starters), func(name string) bool { return name == blocker || after.Enables(flow.Event(name)) })
		if waiter := flow.firstEnabled(after, waiting); waiter != "" {
			return blocker, waiter
		}
	}
	return "", ""
}

// firstEnabled returns one of the events that a marking can lead to, or "".
func (flow workflow) firstEnabled(from nets.Marking, events []string) string {
	queue, seen := []nets.Marking{from}, map[string]bool{}
	for ; len(queue) > 0 && len(events) > 0 && len(seen) < maxStates; queue = queue[1:] {
		for _, event := range flow.Events {
			if !queue[0].Enables(&event) {
				continue
			} else if slices.Contains(events, event.Name) {
				return event.Name
			}
			if next := queue[0].After(&event); !seen[fmt.Sprint(next)] {
				queue, seen[fmt.Sprint(next)] = append(queue, next), true
			}
		}
	}
	return ""
}
