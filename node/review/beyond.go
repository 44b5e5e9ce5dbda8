package review

import (
	"slices"
	"strings"
	"time"

	"kaban/enforce"
	"kaban/enforce/calendar"
	"kaban/enforce/workflow"
	"kaban/internal/say"
	"kaban/policies/nets"
)

// Beyond is the part of a Change that is not about files while no workflow runs.
type Beyond struct {
	// InWorkflows are the changes to files that hold only in some state of a workflow.
	InWorkflows []FileChange `json:"inWorkflows,omitempty"`
	// Gains and Loses are about audit, watch and fire.
	Gains []Right `json:"gains,omitempty"`
	Loses []Right `json:"loses,omitempty"`
	// Keeps is set for a user who loses one of those or is shut out of a file. It has what they can
	// still do of those, and what a workflow still lets them read.
	Keeps []Right `json:"keeps,omitempty"`
}

// Right is auditing, watching, firing a transition, or reading a file in a state of a workflow.
type Right struct {
	Action     enforce.Action `json:"action"`
	Transition string         `json:"transition,omitempty"`
	// Locked says that it is about firing while a WebDAV lock is held.
	Locked bool   `json:"locked,omitempty"`
	Path   string `json:"path,omitempty"`
	// State has only the workflow, unless the right fares otherwise in another state.
	State State `json:"state,omitzero"`

	label say.Text // of the transition
}

// State is a workflow's, whether or not any instance is in it.
type State struct {
	Workflow string `json:"workflow"`
	// Fired has the transitions, with spaces between. Unstarted says that there are none yet.
	Fired     string `json:"fired,omitempty"`
	Unstarted bool   `json:"unstarted,omitempty"`
	// Waited is the time since the last of them.
	Waited time.Duration `json:"waitedNanoseconds,omitempty"`
	// ByUser says that the user started it. Starter is someone else whom the policy names.
	ByUser  bool   `json:"byUser,omitempty"`
	Starter string `json:"starter,omitempty"`
	// ToTheirSchool says that it names a school at which the user has a post. School is one that the policy names.
	ToTheirSchool bool   `json:"toTheirSchool,omitempty"`
	School        string `json:"school,omitempty"`

	label, steps say.Text
}

// scene is a story with its starter and school.
type scene struct {
	State
	instances [2]*workflow.Instance
	// outlasts is the instance that the user can no longer start, but may have started before the change.
	outlasts *workflow.Instance
}

func labelOf(n nets.Named) say.Text {
	return say.Text{English: n.Label("en"), Japanese: n.Label("ja")}
}

func (s *story) labelOf(transition string) say.Text {
	for _, net := range slices.Backward(s.nets[:]) {
		if net != nil && net.Event(transition) != nil {
			return say.Both(`"%s"`, "「%s」", labelOf(net.Event(transition).Named))
		}
	}
	return say.Same(transition)
}

// scenes yields the ways in which a story can concern a pair.
func (d *differ) scenes(s *story, p pair, judges [2]*enforce.Judge) (scenes []scene) {
	base := State{Workflow: s.net().Name, Fired: strings.Join(s.steps, " "), Unstarted: s.steps == nil, Waited: s.wait, label: labelOf(s.net().Named)}
	steps := make([]say.Text, len(s.steps))
	for i, name := range s.steps {
		steps[i] = s.labelOf(name)
	}
	base.steps = joined(steps, ", ", "")
	starters := []string{""}
	if s.steps != nil {
		starters = append([]string{anything, p.user}, d.names.starters.values...)
	}
	for _, school := range d.schoolsFor(s, p) {
		for _, starter := range starters {
			c := scene{State: base}
			if c.ToTheirSchool = school != anything && !slices.Contains(d.names.schools.values, school); !c.ToTheirSchool && school != anything {
				c.School = school
			}
			if c.ByUser = starter == p.user; !c.ByUser && starter != anything {
				c.Starter = starter
			}
			for i, end := range s.ends {
				if end == nil || judges[i] == nil || d.worlds[i].refusesSchool(end.Net, p.student, school, d.day) {
					continue
				}
				in := *end
				if in.Starter, in.School = starter, schoolIn(in.Net, school); !c.ByUser || d.couldStart(i, p, &in, s.steps[0], judges) {
					c.instances[i] = &in
				} else if i == 1 {
					c.outlasts = &in
				}
			}
			if c.instances != [2]*workflow.Instance{} {
				scenes = append(scenes, c)
			}
		}
	}
	return scenes
}

// schoolsFor leaves out the user's own schools for a student who is new, or every officer in a city would gain by each enrolment.
func (d *differ) schoolsFor(s *story, p pair) (schools []string) {
	for i, net := range s.nets {
		if net == nil || !net.AsksSchool {
			continue
		}
		schools = append(schools, d.names.schools.values...)
		for _, post := range d.worlds[i].posts[p.user] {
			if d.worlds[0].hasStudent(p.student) && !d.worlds[i].refusesSchool(net, p.student, post.School.ID, d.day) {
				schools = append(schools, post.School.ID)
			}
		}
	}
	all := []string{anything}
	for _, school := range schools {
		if !slices.Contains(all, school) {
			all = append(all, school)
		}
	}
	return all
}

// couldStart reports whether the user may have started an instance: today, or under the earlier
// policy on the last day of a path that has ended.
func (d *differ) couldStart(world int, p pair, in *workflow.Instance, first string, judges [2]*enforce.Judge) bool {
	may := func(judge *enforce.Judge) bool {
		return judge != nil && judge.MayFire(workflow.New(in.Net, "", in.School), enforce.Firing{Transition: first}).Permit
	}
	if starts := may(judges[world]); starts || d.samePolicy {
		return starts
	}
	var ends []calendar.Date
	for _, path := range p.paths[0] {
		if shared, _ := path.Shared(); shared.To < d.day {
			ends = append(ends, shared.To)
		}
	}
	return !may(judges[0]) && slices.ContainsFunc(ends, func(day calendar.Date) bool { return may(d.worlds[0].judge(p.user, p.student, p.paths[0], day)) })
}

// findings gathers each right and each change once, with the first state that it is found in.
type findings struct {
	Beyond
	user string
}

func (r Right) isLike(other Right) bool {
	return r.Action == other.Action && r.Transition == other.Transition && r.Locked == other.Locked && r.Path == other.Path && r.State.Workflow == other.State.Workflow
}

func (f *findings) note(right Right, held [2]bool) {
	list := map[[2]bool]*[]Right{{false, true}: &f.Gains, {true, false}: &f.Loses, {true, true}: &f.Keeps}[held]
	if list != nil && !slices.ContainsFunc(*list, right.isLike) {
		*list = append(*list, right)
	}
}

func (d *differ) beyondFiles(p pair, judges [2]*enforce.Judge) Beyond {
	f := &findings{user: p.user}
	var audits [2]bool
	for i, judge := range judges {
		audits[i] = judge != nil && judge.Decide(enforce.Audit, audited(judge)).Permit
	}
	f.note(Right{Action: enforce.Audit}, audits)

	paths := p.allPaths()
	probes := slices.Concat(d.newFiles(paths), d.namedFiles(paths))
	if !d.samePolicy {
		probes = slices.Concat(d.newFiles(nil)[:2], d.otherRecords(paths), d.namedFiles(paths))
	}
	idle := make([]FileChange, len(probes))
	for i, file := range probes {
		idle[i] = file.try(judges, p.user)
	}
	for _, s := range d.stories {
		for _, c := range d.scenes(s, p, judges) {
			f.noteActions(s, c, judges)
			amid := judges
			for i, in := range c.instances {
				if in != nil && !c.Unstarted && !in.Ended() {
					amid[i] = d.worlds[i].judgeAmid([]*workflow.Instance{in}, p.user, p.student, p.paths[i], d.day)
				}
			}
			if amid != judges {
				f.noteFiles(c.State, probes, idle, amid)
			}
		}
	}
	f.dropNeedlessStates()
	return f.Beyond
}

func (f *findings) noteActions(s *story, c scene, judges [2]*enforce.Judge) {
	held := func(firing enforce.Firing) (permits [2]bool) {
		may := func(in *workflow.Instance, judge *enforce.Judge) bool {
			return in != nil && attempt{in, firing, firing.Transition == "" || enables(in, firing.Transition)}.decide(judge).Permit
		}
		for i, in := range c.instances {
			permits[i] = may(in, judges[i])
		}
		permits[0] = permits[0] && !may(c.outlasts, judges[1]) // neither lost, nor worth a word
		return permits
	}
	f.note(Right{Action: enforce.Watch, State: c.State}, held(enforce.Firing{}))
	for _, transition := range s.nextEvents() {
		right, free := Right{Action: enforce.Fire, Transition: transition, State: c.State, label: s.labelOf(transition)}, held(enforce.Firing{Transition: transition})
		f.note(right, free)
		if locked := held(enforce.Firing{Transition: transition, Locked: true}); locked != free && locked[0] != locked[1] {
			right.Locked = true
			f.note(right, locked)
		}
	}
}

// noteFiles takes what each probe gives when nothing runs.
func (f *findings) noteFiles(state State, probes []probe, idle []FileChange, amid [2]*enforce.Judge) {
	var changed, kept []FileChange
	for i, file := range probes {
		tried := file.try(amid, f.user)
		if tried.isLike(idle[i]) || file.addsNothing(tried, amid, f.user) {
			continue
		}
		if tried.differs() {
			changed = append(changed, tried)
		}
		if tried.Before.Read != denied && tried.After.Read != denied && idle[i].After.Read == denied {
			kept = append(kept, tried)
		}
	}
	for _, change := range latestOfAlike(changed) {
		if !slices.ContainsFunc(f.InWorkflows, func(other FileChange) bool {
			return other.State.Workflow == state.Workflow && other.Path == change.Path && other.Root == change.Root && other.Role == change.Role && other.isLike(change)
		}) {
			change.State = state
			f.InWorkflows = append(f.InWorkflows, change)
		}
	}
	for _, file := range latestOfAlike(kept) {
		f.note(Right{Action: enforce.Read, Path: file.Path, State: state}, [2]bool{true, true})
	}
}

// dropNeedlessStates leaves a right its state only if another list has the same right.
func (f *findings) dropNeedlessStates() {
	lists := [][]Right{f.Gains, f.Loses, f.Keeps}
	for i, list := range lists {
		others := slices.Concat(lists[(i+1)%3], lists[(i+2)%3])
		for j, right := range list {
			if right.Action != enforce.Read && !slices.ContainsFunc(others, right.isLike) {
				list[j].State = State{Workflow: right.State.Workflow, label: right.State.label}
			}
		}
	}
}
