package admin

import (
	"context"
	"slices"

	"golang.org/x/text/unicode/norm"

	"kaban/enforce/graph"
	"kaban/policies/check"
)

// Check returns what in a draft cannot do what its author meant. If nobody is in the roster, no name is looked up.
func (d *Draft) Check(ctx context.Context, roster graph.Roster) ([]check.Finding, error) {
	findings, err := check.Policy(ctx, d.Sources, d.Attachments, namesIn(roster))
	if err == nil {
		err = ctx.Err()
	}
	return findings, err
}

func namesIn(roster graph.Roster) *check.Roster {
	if len(roster.Teachers)+len(roster.Students) == 0 {
		return nil
	}
	names := &check.Roster{Roles: map[string][]string{}}
	add := func(list []string, name string) []string {
		if name == "" || slices.Contains(list, name) {
			return list
		}
		return append(list, name)
	}
	for _, teacher := range roster.Teachers {
		names.Teachers = append(names.Teachers, teacher.ID)
		for _, role := range teacher.Roles {
			names.Roles[role.Group] = add(names.Roles[role.Group], role.Name)
		}
	}
	for _, student := range roster.Students {
		names.Students = append(names.Students, student.ID)
	}
	for _, school := range roster.Schools {
		names.Schools = append(names.Schools, school.ID)
	}
	for _, relation := range roster.Relations {
		names.Subjects = add(names.Subjects, norm.NFC.String(relation.Subject))
	}
	for _, subject := range roster.Subjects {
		for _, name := range subject.OtherNames {
			names.Subjects = add(names.Subjects, norm.NFC.String(name))
		}
	}
	return names
}
