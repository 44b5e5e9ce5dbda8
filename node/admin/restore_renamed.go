package admin

import (
	"fmt"

	"kaban/enforce/graph"
)

// presentID returns the id that a student of the backup has after the corrections, and whether it was merged on the way.
func (c *catalogue) presentID(id string, all graph.Corrections) (now string, merged bool) {
	for _, correction := range all.Since(c.graph.Head.Corrected) {
		if correction.Takes(graph.AStudent, id) {
			id, merged = graph.Corrections{correction}.Follow(graph.AStudent, id), merged || correction.Merge
		}
	}
	return id, merged
}

// formerIDs returns the id that each student has in the backup, by their present one. Of entries that have
// since been merged, that is the one that was kept, and the others are in duplicates.
func (c *catalogue) formerIDs(all graph.Corrections) (ids map[string]string, duplicates map[string][]string) {
	ids, duplicates = map[string]string{}, map[string][]string{}
	for _, student := range c.graph.Students {
		if now, merged := c.presentID(student.ID, all); merged {
			duplicates[now] = append(duplicates[now], student.ID)
		} else {
			ids[now] = student.ID
		}
	}
	for now, merged := range duplicates {
		if ids[now] == "" {
			ids[now], duplicates[now] = merged[0], merged[1:]
		}
	}
	return ids, duplicates
}

func mergedSince(duplicate, student string) string {
	return fmt.Sprintf("%[1]s was merged into %[2]s after the backup, and the files that it has for %[1]s are not restored; use a later backup, "+
		"or restore this one into an empty folder and bring them over with `kaban repo export %[1]s` and `kaban repo import`", duplicate, student)
}
