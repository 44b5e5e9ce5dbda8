package node

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"kaban/davfs"
	"kaban/enforce"
	"kaban/enforce/workflow"
	"kaban/internal/dav"
	"kaban/node/internal/api"
	"kaban/node/internal/host"
	"kaban/policies/nets"
)

const (
	// maxRunning is for each workflow of a student. Every instance adds to every decision.
	maxRunning          = 32
	noteIncomingTimeout = 12 * time.Second // for a slow gateway; a silent one fails sooner
)

func conflict(format string, args ...any) error {
	return dav.Refuse(http.StatusConflict, fmt.Sprintf(format, args...))
}

const takeBackNeedsRule = "Taking back needs a rule of the policy that lets you fire takeBack; your administrator can see with `kaban policy who STUDENT --action fire` who may."

// forbidden depends only on the request, so it tells nothing of what is running.
func (a *attempt) forbidden() error {
	if a.Transition == nets.TakeBack {
		return dav.Refuse(http.StatusForbidden, takeBackNeedsRule)
	}
	return dav.ErrForbidden
}

// fire decides, records and fires while nothing else can.
func (a *attempt) fire(judge *enforce.Judge, now davfs.Moment) (*workflow.Instance, error) {
	instance, err := a.target(judge, now)
	if err != nil {
		return nil, err
	}
	a.Instance = instance.ID
	a.event.Detail = host.DescribeFiring(a.Firing)
	if a.event.Decision = judge.MayFire(instance, enforce.Firing{Transition: a.Transition, Locked: now.Locked}); !a.event.Decision.Permit {
		if now.Locked && judge.MayFire(instance, enforce.Firing{Transition: a.Transition}).Permit {
			return nil, dav.Refuse(http.StatusLocked, "A record is being edited. Try again when it has been closed.")
		}
		return nil, a.forbidden()
	}
	if instance == a.fresh && instance.Net.AsksSchool && instance.School == "" { // there was none to join
		return nil, a.lacksSchool()
	}
	event := instance.Net.Event(a.Transition)
	if event == nil && a.joins { // it began with an earlier net
		return nil, conflict(api.NotNow)
	}
	if event == nil || event.After > 0 {
		return nil, badFiring("%s has no transition %q that a user can fire.", a.Workflow, a.Transition)
	}
	if event.AsksReason && a.Reason == "" {
		return nil, badFiring("%s needs a reason.", a.Transition)
	}
	next, enabled := instance.Fire(event, a.facts.User, a.Reason, now.Clock)
	if !enabled && !judge.MayWatch(instance).Permit {
		return nil, conflict(api.NotNow)
	} else if !enabled {
		return nil, conflict("%s cannot fire now; the last to fire was %s.", a.Transition, instance.Steps[len(instance.Steps)-1].Transition)
	}
	return next, a.record(*a.event)
}

// target returns the instance that the request means.
func (a *attempt) target(judge *enforce.Judge, now davfs.Moment) (*workflow.Instance, error) {
	running := slices.DeleteFunc(slices.Clone(now.Running), func(in *workflow.Instance) bool { return in.Net.Name != a.Workflow })
	switch {
	case a.joins && len(running) == 1:
		return running[0], nil
	case a.joins && len(running) > 1: // they began before the net was shared
	case a.fresh != nil && a.fresh.Net.Shared && len(running) > 0:
		return nil, conflict(api.NotNow)
	case a.fresh != nil:
		if earlier := a.fresh.Repeats(a.facts.User, running); earlier != nil {
			return nil, conflict("You have started this already, as instance %s.", earlier.ID)
		}
		if len(running) >= maxRunning {
			return nil, conflict(api.TooManyRunning)
		}
		return a.fresh, nil
	case a.Instance != "":
		found, err := a.repo.Find(a.Workflow, a.Instance)
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, a.forbidden() // as for one that is not the user's to see
		}
		return found[0], nil
	}
	running = slices.DeleteFunc(running, func(in *workflow.Instance) bool { return !slices.Contains(firable(judge, in), a.Transition) })
	switch len(running) {
	case 0:
		if a.Transition == nets.TakeBack {
			return nil, conflict("There is no running %q in which you can fire %q. %s", a.Workflow, a.Transition, takeBackNeedsRule)
		}
		return nil, conflict("There is no running %q in which you can fire %q.", a.Workflow, a.Transition)
	case 1:
		return running[0], nil
	default:
		return nil, conflict("You can fire %s in %d instances; name one.", a.Transition, len(running))
	}
}

func (n *node) noteIncoming(ctx context.Context, incoming api.IncomingStudent) error {
	ctx, cancel := context.WithTimeout(ctx, noteIncomingTimeout)
	defer cancel()
	_, err := askGateway(ctx, n.gateway, api.NoteIncoming, incoming)
	return err
}

// endIncoming may fail: a note that stays only has this node asked for nothing.
func (n *node) endIncoming(student string, instance *workflow.Instance) {
	if instance.School == "" {
		return
	}
	if err := n.noteIncoming(context.Background(), api.IncomingStudent{School: instance.School, Student: student, Instance: instance.ID, Ended: true}); err != nil {
		n.Log.Warn("the gateway was not told that a workflow has ended", "cause", err)
	}
}
