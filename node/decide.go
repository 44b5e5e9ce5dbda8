package node

import (
	"context"
	"errors"
	"time"

	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/pulse"
	"kaban/node/internal/api"
	"kaban/node/internal/auth"
	"kaban/node/internal/host"
	"kaban/node/internal/server"
	"kaban/policies/nets"
	"kaban/policies/parts"
)

const (
	confirmPeriod = time.Second // looks at the cache; the graph is asked only when that is due
	// fewStudents is the most for which a node keeps whole slices current unasked.
	fewStudents = 16
)

var errNotHeld = errors.New("this node does not hold that student")

func (n *node) invalidate() {
	n.confirmed.Invalidate()
	n.slices.Invalidate()
	n.signIns.Invalidate()
	server.Wake(n.changed)
}

// ready says why the node cannot decide.
func (n *node) ready(ctx context.Context) error {
	if n.revoked.Load() {
		return errors.New("this node's certificate is revoked")
	}
	n.pulse(ctx)
	_, err := n.confirmed.Get(ctx, struct{}{}, func(ctx context.Context) (struct{}, error) {
		asked := time.Now()
		head, err := n.gateway.Head(ctx)
		if err != nil {
			return struct{}{}, err
		}
		if err := n.followCorrections(ctx, head); err != nil {
			return struct{}{}, err
		}
		n.slices.Heard(head.Revision, asked, n.gateway.usesNeo4j())
		return struct{}{}, n.member.Confirm(ctx, head.Policy, n.gateway.target)
	})
	return err
}

// reconfirm keeps an idle node current, so that an outage finds it with fresh facts.
func (n *node) reconfirm(ctx context.Context) {
	if n.ready(ctx) == nil && n.host.CountOpen() <= fewStudents {
		for _, student := range n.host.Open() {
			_, _ = n.slices.Of(ctx, student) // a request will meet the same error, and report it
		}
	}
}

// expect says that the user's facts about all these students are about to be needed.
// It reports false if the node cannot decide.
func (n *node) expect(ctx context.Context, user string, students []string) bool {
	if n.ready(ctx) != nil { // first, since it may invalidate what is loaded
		return false
	}
	n.slices.Expect(user, students)
	return true
}

func (n *node) verdictOn(ctx context.Context, attempt auth.Attempt) (api.Verdict, error) {
	return n.signIns.Get(ctx, attempt.Digest(), func(ctx context.Context) (api.Verdict, error) {
		ctx, stop := n.gateway.client.Pulse(n.gateway.target).Watch(ctx, pulse.Needed)
		defer stop()
		return api.SignIn.Call(ctx, n.gateway.client, n.gateway.target, attempt)
	})
}

func (n *node) signIn(ctx context.Context, attempt auth.Attempt) (auth.Pass, error) {
	verdict, err := n.verdictOn(ctx, attempt)
	if n.corrections.all().Since(verdict.Corrected).Take(graph.ATeacher, verdict.User(attempt)) { // the id may be another's now
		n.signIns.Forget(attempt.Digest())
		verdict, err = n.verdictOn(ctx, attempt)
	}
	// Being told to wait is no outage. If it were, guessing on purpose would keep a disabled account signed in.
	if err == nil && verdict.Wait > 0 {
		n.signIns.Forget(attempt.Digest())
		return auth.Pass{}, auth.TooFast(verdict.Wait)
	}
	pass := verdict.Pass(attempt)
	if err == nil && pass.User != "" {
		err = n.catchUp(ctx, verdict.Corrected)
	}
	return pass, err
}

// parts returns the rules on parts and names of the policy in force, if there is one.
func (n *node) parts() *parts.Rules {
	if policy := n.member.Policy(); policy != nil {
		return policy.Parts
	}
	return nil
}

// grounds are facts, and the version and nets of the policy in them.
type grounds struct {
	enforce.Facts
	policyVersion uint64
	nets          *nets.Set
	// corrected is the serial of the correction as of which the ids are.
	corrected int64
}

// facts gathers what decisions about a user and a student need, or fails with errNotHeld.
func (n *node) facts(ctx context.Context, user, student string) (grounds, error) {
	if err := n.ready(ctx); err != nil {
		return grounds{}, dav.Unavailable("This node cannot confirm the graph and the policy, so it cannot decide.", err)
	}
	corrected := n.corrections.all().Last()
	slice, err := n.slices.Between(ctx, user, student)
	if errors.Is(err, graph.ErrNotFound) || (err == nil && slice.Student.Node != n.Name) {
		return grounds{}, errNotHeld
	}
	var roles []graph.Role
	if err == nil {
		roles, err = n.slices.Roles(ctx, slice, user)
	}
	if err != nil {
		return grounds{}, dav.Unavailable("This node cannot confirm the graph, so it cannot decide.", err)
	}
	if n.host.Sealed(student) {
		return grounds{}, host.ErrElsewhere
	}
	policy := n.member.Policy()
	return grounds{corrected: corrected, policyVersion: policy.Version, nets: policy.Nets, Facts: enforce.Facts{
		Policy: policy.Engine, Parts: policy.Parts, Calendar: n.gateway.cluster.Load().calendar, Now: n.Now(),
		User: user, Roles: roles, Student: student, Paths: slice.Paths, Memory: &n.memory,
	}}, nil
}
