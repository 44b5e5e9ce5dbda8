package neo4j

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"kaban/enforce/graph"
)

var (
	schoolsQuery = withHead(`MATCH (school:School) RETURN ` + schoolMap)
	postsQuery   = withHead(`MATCH (teacher:Teacher {id: $by.id})-[taught:manage|staff]->(school:School)` + seekTeacher + `
		RETURN {school: ` + schoolMap + `, end: ` + teacherEnd + `}`)
)

func (s *store) Schools(ctx context.Context) ([]graph.School, error) {
	found, err := s.read(ctx, schoolsQuery, "")
	if err != nil {
		return nil, err
	}
	schools := make([]graph.School, len(found))
	for i, r := range found {
		if schools[i], err = decodeSchool(r); err != nil {
			return nil, s.failure(err)
		}
	}
	slices.SortFunc(schools, func(a, b graph.School) int { return cmp.Compare(a.ID, b.ID) })
	return schools, nil
}

func (s *store) Posts(ctx context.Context, user string) (posts []graph.Post, err error) {
	found, err := s.read(ctx, postsQuery, user)
	for _, r := range found {
		school, schoolErr := decodeSchool(asRow(r["school"]))
		_, relation, endErr := decodeEnd(asRow(r["end"]), decodeTeacher, graph.Class{}, school)
		if err := errors.Join(schoolErr, endErr); err != nil {
			return nil, s.failure(err)
		}
		posts = append(posts, graph.Post{Kind: relation.Kind, School: school, Period: relation.Period})
	}
	return posts, err
}
