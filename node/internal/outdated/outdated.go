// Package outdated finds, in a school's policy, a flaw that an earlier default policy had. It tries the
// policy out instead of reading it, so renamed rules and plain XACML count too. It only warns, and
// changes no policy.
package outdated

import (
	"fmt"
	"slices"
	"strings"

	"kaban/enforce"
	"kaban/node/internal/api"
	"kaban/policies"
	"kaban/policies/nets"
	"kaban/policies/xacml"
)

const unboundedTransfer = `the policy has the old transfer rule: a release never ends, or opens records of later school years.
` + "`kaban policy default --diff`" + ` shows all that the default policy of this version would change.
If you use the default policy unchanged, run:
    %s
If you have changes of your own, run this instead. Before the last command, copy transfer.net
and the rules whose names begin with "transfer" from new-default into in-force.
    %s`

// Warnings returns what an administrator must be told of a policy.
func Warnings(policy *xacml.Engine, set *nets.Set) []api.PolicyWarning {
	if !enforce.KnowsWorkflows(policy) || !slices.ContainsFunc(transfersIn(set), func(net *nets.Net) bool { return isUnbounded(policy, net) }) {
		return nil
	}
	const then = "\n    "
	warning := api.PolicyWarning{Kind: "unboundedTransfer"}
	warning.Remedy, warning.RemedyKeepingChanges = Remedies()
	warning.Message = fmt.Sprintf(unboundedTransfer, strings.Join(warning.Remedy, then), strings.Join(warning.RemedyKeepingChanges, then))
	return []api.PolicyWarning{warning}
}

// Remedies returns the commands that take on the default policy: as it is, and into a policy with changes of its own.
func Remedies() (whole, keepingChanges []string) {
	const writeDefault = "kaban policy default --out new-default"
	return []string{writeDefault, "kaban policy publish new-default"}, []string{writeDefault, "kaban policy show --out in-force", "kaban policy publish in-force"}
}

// transfersIn returns the transfer net and its renamed copies. Rules whose net is gone still
// decide the releases that are running, for which the default net stands in.
func transfersIn(set *nets.Set) (found []*nets.Net) {
	for _, net := range set.All() {
		if net.Name == "transfer" || (net.AsksSchool && net.Event("release") != nil && net.Event("accept") != nil) {
			found = append(found, net)
		}
	}
	if set.Find("transfer") == nil {
		for _, source := range policies.Default() {
			if net, err := nets.Parse(source); err == nil && net.Name == "transfer" {
				found = append(found, net)
			}
		}
	}
	return found
}
