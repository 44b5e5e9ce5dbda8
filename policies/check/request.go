package check

import (
	"maps"
	"slices"
	"strings"

	"kaban/policies/internal/logic"
	"kaban/policies/internal/outline"
	"kaban/policies/internal/value"
)

// This file says which requests exist. It follows request.go, workflows.go and parts.go of enforce,
// whose test of this package holds the two together.

// question is what all the requests of one decision have in common.
type question struct {
	bags map[string]*bag
	// The action is on one of these.
	onFile, onNet, onElement logic.Bit
	byOwner, offered         logic.Bit
}

func (w *world) newQuestion(hasElements bool) *question {
	q := &question{byOwner: w.Unknown(), onElement: w.maybe(logic.Of(hasElements))}
	action := w.oneOf(q.onElement.Not(), slices.Concat(fileActions, netActions)...)
	q.onFile, q.onNet = w.has(action, fileActions...), w.has(action, netActions...)
	q.offered = w.maybe(q.onNet.Not())

	types := w.oneOf(q.onNet.Not(), resourceTypes...)
	w.put(types, value.NewString(""), q.onNet)
	path, isRecord := w.path(types), w.has(types, "Record")
	w.Require(w.has(action, "audit").Not(), w.has(path, "ePortfolio/"))

	q.bags = map[string]*bag{
		"actionId": action, "elementAction": w.oneOf(q.onElement, elementActions...), "element": w.texts(w.maybe(q.onElement)),
		"subjectId": w.text(logic.True), "resourceOwner": w.text(logic.True), "resourceId": path, "resourceType": types,
		"resourceArea": w.text(isRecord), "resourceShare": w.oneOf(q.offered, shares...),
		"repositoryLocked": w.boolean(w.has(action, "fire"), w.Unknown()),
	}
	w.addOrdered(q.bags, logic.True, "resourceDate currentDate currentTime currentDateTime currentYear currentYearFirst currentYearLast")
	w.addOrdered(q.bags, isRecord, "resourceYear resourceYearFirst resourceYearLast")
	w.addOrdered(q.bags, q.offered, "resourceShareUntil")
	w.rising(q.bags, "currentYearFirst currentDate currentYearLast")
	w.rising(q.bags, "resourceYearFirst resourceYearLast")
	year := q.bags["resourceYear"].number // a folder's name of four digits
	w.Require(w.And(w.AtMost(year, logic.Zero, 9999), w.AtMost(logic.Zero, year, -1000)))
	w.Require(w.Differ(q.byOwner, w.equal(q.bags["subjectId"], q.bags["resourceOwner"])).Not())
	return q
}

// respelt returns the question with another path and subject. A permit must hold for each way of spelling them.
func (w *world) respelt(q *question) *question {
	other := *q
	other.bags = maps.Clone(q.bags)
	other.bags["resourceId"], other.bags["resourceArea"] = w.path(q.bags["resourceType"]), w.text(q.bags["resourceArea"].present)
	return &other
}

func (w *world) addOrdered(bags map[string]*bag, present logic.Bit, names string) {
	for name := range strings.FieldsSeq(names) {
		bags[name] = w.ordered(present)
	}
}

func (w *world) rising(bags map[string]*bag, names string) {
	all := strings.Fields(names)
	for i, name := range all[1:] {
		w.Require(w.AtMost(bags[all[i]].number, bags[name].number, 0))
	}
}

// instance is the workflow that a request is about, if it is about one.
type instance struct {
	bags                       map[string]*bag
	present, starter, atSchool logic.Bit
	// ended has, by workflow, that the instance has ended. No real request on a file has such a one.
	ended []logic.Bit
}

func (w *world) newInstance(q *question, workflows []workflow, hasNone bool) *instance {
	in := &instance{present: w.Or(q.onNet, w.Unknown())}
	firing := w.has(q.bags["actionId"], "fire")
	name, marking, matches, transition := w.closed(), w.closed(), w.closed(), w.closed()
	var started logic.Bit
	if hasNone { // that is a finding of its own, and the rules are checked as if the nets were any
		name, marking, matches, transition = w.text(in.present), w.texts(w.maybe(in.present)), w.texts(w.maybe(in.present)), w.text(firing)
		started = w.maybe(in.present)
		in.atSchool = w.maybe(in.present)
	}
	w.Require(in.present.Not(), logic.Of(hasNone || len(workflows) > 0))
	for i, chosen := range w.OneOf(in.present, len(workflows)) {
		flow := workflows[i]
		w.put(name, value.NewString(flow.Name), chosen)
		for j, fired := range w.OneOf(w.And(chosen, firing), len(flow.firable)) {
			w.put(transition, value.NewString(flow.firable[j]), fired)
		}
		begun, ended := w.addState(flow, chosen, marking, matches)
		started, in.ended = w.Or(started, begun), append(in.ended, ended)
		// Whoever starts it may name a school, and is refused only afterwards if the net asks for none.
		in.atSchool = w.Or(in.atSchool, w.maybe(w.And(chosen, w.Or(logic.Of(flow.AsksSchool), begun.Not()))))
	}
	marking.many, matches.many = w.maybe(marking.present), w.maybe(matches.present)
	w.Require(in.present.Not(), started, q.onNet)
	in.starter = w.maybe(started)
	in.bags = map[string]*bag{
		"workflow": name, "workflowMarking": marking, "workflowMatches": matches, "workflowTransition": transition,
		"workflowStarter": w.text(started), "workflowSchool": w.text(in.atSchool), "subjectIsStarter": w.boolean(in.present, in.starter),
	}
	w.addOrdered(in.bags, started, "workflowStartDate workflowStartYear workflowDays")
	w.Require(w.AtMost(logic.Zero, in.bags["workflowDays"].number, 0))
	w.Require(w.Differ(in.starter, w.equal(q.bags["subjectId"], in.bags["workflowStarter"])).Not())
	return in
}

// addState puts an instance, where it is chosen, in one of the states that its net can reach.
func (w *world) addState(flow workflow, chosen logic.Bit, marking, matches *bag) (started, ended logic.Bit) {
	if !flow.explored {
		for _, place := range flow.places {
			w.put(marking, value.NewString(place), w.maybe(chosen))
		}
		for _, pattern := range flow.Patterns() {
			w.put(matches, value.NewString(pattern), w.maybe(chosen))
		}
		return w.maybe(chosen), logic.False
	}
	for i, here := range w.OneOf(chosen, len(flow.states)) {
		state := flow.states[i]
		for _, place := range slices.Sorted(state.Marking.Marked) {
			w.put(marking, value.NewString(place), here)
		}
		for _, pattern := range state.Matched {
			w.put(matches, value.NewString(pattern), here)
		}
		started = w.Or(started, w.And(here, logic.Of(state.Started)))
		ended = w.Or(ended, w.And(here, logic.Of(state.Final && !flow.KeepsMarking)))
	}
	return started, ended
}

// request is any one that the judge could make.
type request struct {
	*world
	question *question
	instance *instance
	bags     map[string]*bag
	roles    map[string]*bag // by id
	terms    map[*outline.Expression]term

	onPath, onPost logic.Bit
	// real is false only where a file is asked about with an instance that has ended.
	real logic.Bit
}

func (w *world) newRequest(q *question, in *instance, roles map[string]*bag) *request {
	r := &request{world: w, question: q, instance: in, roles: roles, terms: map[*outline.Expression]term{}}
	r.real = w.Or(q.onNet, w.Or(in.ended...).Not())
	r.onPath = w.maybe(q.byOwner.Not())
	r.onPost = w.maybe(w.And(q.byOwner.Not(), r.onPath.Not(), in.atSchool))
	types := w.oneOf(r.onPath, pathTypes...)
	w.put(types, value.NewString("owner"), q.byOwner)
	w.put(types, value.NewString("none"), w.And(q.byOwner.Not(), r.onPath.Not()))
	teaches := w.has(types, "teach")
	r.bags = map[string]*bag{
		"subjectType": types, "schoolRelation": w.oneOf(r.onPost, postTypes...),
		"subjectTeachingArea": w.texts(w.maybe(teaches)), "subjectOtherNames": w.texts(w.maybe(teaches)),
	}
	maps.Copy(r.bags, q.bags)
	maps.Copy(r.bags, in.bags)
	w.addOrdered(r.bags, r.onPath, "sharedFrom sharedTo subjectInteractFrom subjectInteractTo resourceOwnerInteractFrom resourceOwnerInteractTo")
	w.addOrdered(r.bags, r.onPost, "schoolRelationFrom schoolRelationTo")
	w.rising(r.bags, "subjectInteractFrom sharedFrom sharedTo subjectInteractTo")
	w.rising(r.bags, "resourceOwnerInteractFrom sharedFrom sharedTo resourceOwnerInteractTo")
	return r
}

// bagOf returns nil for an attribute that no request has.
func (r *request) bagOf(a *outline.Attribute) *bag {
	if !isSupplied(a) {
		return nil
	} else if !strings.HasPrefix(a.ID, rolePrefix) {
		return r.bags[a.Name()]
	}
	if r.roles[a.ID] == nil {
		r.roles[a.ID] = r.texts(r.maybe(r.question.byOwner.Not()))
	}
	return r.roles[a.ID]
}

// before is the statement that one date is earlier than another.
func (r *request) before(earlier, later string) logic.Bit {
	return r.AtMost(r.bags[earlier].number, r.bags[later].number, -1)
}

// describe says which request of its decision this is, in the last example.
func (r *request) describe() (text string, alike logic.Bit) {
	for _, m := range r.bags["subjectType"].members {
		if r.Holds(m.held) {
			text, alike = "the request with subjectType \""+m.value.Text()+"\"", m.held
		}
	}
	if r.Holds(r.instance.present) {
		text += " that is made for a workflow"
	}
	if r.Holds(r.onPost) {
		text += " and a post at its school"
	}
	for _, b := range []logic.Bit{r.instance.present, r.onPost} {
		if !r.Holds(b) {
			b = b.Not()
		}
		alike = r.And(alike, b)
	}
	return text, alike
}

// action returns that of the last example.
func (r *request) action() string {
	for _, m := range r.bags["actionId"].members {
		if r.Holds(m.held) {
			return m.value.Text()
		}
	}
	return ""
}
