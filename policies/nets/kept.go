package nets

// TakeBack is the transition that ends an instance whose final marking is kept. No net draws it.
const TakeBack = "takeBack"

// takeBack needs a token that no marking has, so only an instance can say that it is enabled.
var takeBack = Event{
	Transition: Transition{Named: Named{Name: TakeBack, English: "Take back", Japanese: "取り消す"}},
	take:       Marking{"": 1},
}

// IsFinal reports whether nothing can fire in a marking, by a user or by itself.
func (n *Net) IsFinal(marking Marking) bool {
	for i := range n.Events {
		if marking.Enables(&n.Events[i]) {
			return false
		}
	}
	return true
}

func (n *Net) checkTakeBackIsFree() error {
	if own := find(n.Transitions, TakeBack); own != nil && n.KeepsMarking {
		return faultAt(own.line, "%s is what ends a workflow that keeps its marking; give this transition another name", TakeBack)
	}
	return nil
}
