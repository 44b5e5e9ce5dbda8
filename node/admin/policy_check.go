package admin

import (
	"context"
	"path"
	"slices"

	"golang.org/x/text/unicode/norm"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/policies/check"
)

// Check returns what in a draft cannot do what its author meant. If nobody is in the roster, no name is looked up.
func (d *Draft) Check(ctx context.Context, roster graph.Roster) ([]check.Finding, error) {
	names := namesIn(roster)
	if names != nil {
		names.Folders = d.Folders
	}
	findings, err := check.Policy(ctx, d.Sources, d.Attachments, names, d.Samples...)
	if err == nil {
		err = ctx.Err()
	}
	return findings, err
}

// FindFolders sets a draft's Folders. The nodes are asked only about names that look like a file's.
func (c *Client) FindFolders(ctx context.Context, draft *Draft, roster graph.Roster) error {
	names := slices.DeleteFunc(slices.Clone(draft.Engine.Constants("http://www.w3.org/2001/XMLSchema#string")), func(name string) bool {
		return path.Ext(name) == "" || davfs.CheckPlace(name) != nil
	})
	if len(names) == 0 || len(roster.Students) == 0 {
		return nil
	}
	inventory, err := c.inventory(ctx, namesIn(roster).Students)
	for _, name := range names {
		for _, files := range inventory {
			if slices.ContainsFunc(files, func(file davfs.Listed) bool { return liesBelow(file, name) }) {
				draft.Folders = append(draft.Folders, name)
				break
			}
		}
	}
	return err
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
