package enforce

import "kaban/enforce/graph"

// respelt returns a path as the policy is told of it. All the requests of a decision ask for the same one.
func (j *Judge) respelt(path string) string {
	if j.spelling.asked != path {
		j.spelling.asked, j.spelling.told = path, j.facts.Parts.Respell(path)
	}
	return j.spelling.told
}

// underEveryReading decides a request. A permit must also hold for what a reader of the policy would
// take the resource for, so that notes.SECRET is no way round a ban on ".secret". decide says
// whether the policy looked at the path.
func (j *Judge) underEveryReading(key *graph.Path, resource Resource, decide func(Resource) (Decision, bool)) (least Decision, sawPath bool) {
	least, sawPath = decide(resource)
	also := func(reading Resource) {
		if !least.Permit {
			return
		}
		next, saw := decide(reading)
		switch sawPath = sawPath || saw; {
		case !next.Permit, next.Masked && !least.Masked:
			least = next
		case next.Masked:
			least.Mask = least.Mask.And(next.Mask)
		}
	}
	// To its own teacher, a subject is what the roster calls it.
	if subject := j.facts.Parts.SubjectLike(resource.Area); subject != "" && (key == nil || key.Subject != resource.Area) {
		reading := resource
		reading.Area = subject
		also(reading)
	}
	if least.Permit && sawPath {
		for _, resource.Path = range j.facts.Parts.Readings(j.respelt(resource.Path)) {
			also(resource)
		}
	}
	return least, sawPath
}
