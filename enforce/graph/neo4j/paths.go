package neo4j

import (
	"context"
	"errors"
	"fmt"

	"kaban/enforce/graph"
)

// The queries return meetings: a class or a school, with the teachers' and the students'
// relations that meet there. `taught` is a teacher's relation and `attended` a student's.
var (
	teacherEnd = `{person: ` + teacherMap + `, relation: ` + relationMap("taught") + `}`
	studentEnd = `{person: ` + studentMap + `, relation: ` + relationMap("attended") + `}`

	sliceQuery = withSubjects(`
		MATCH (student:Student {id: $by.id})` + seekStudent + `
		RETURN {student: ` + studentMap + `, hasFiles: EXISTS {(student)-[:have]->(:File)}, meetings: COLLECT {
			MATCH (student)-[attended:belong]->(class:Class)
			RETURN {class: ` + classMap + `, students: [` + studentEnd + `], teachers:
				[(class)<-[taught:belong|teach]-(teacher) WHERE ` + teacherMayMeet + ` | ` + teacherEnd + `] +
				[(class)-[:in]->(:School)<-[taught:staff]-(teacher) WHERE ` + teacherMayMeet + ` | ` + teacherEnd + `]}
		} + COLLECT {
			MATCH (student)-[attended:choice]->(school:School)
			RETURN {school: ` + schoolMap + `, students: [` + studentEnd + `], teachers:
				[(school)<-[taught:manage]-(teacher) WHERE ` + teacherMayMeet + ` | ` + teacherEnd + `]}
		}}`)

	// With both ends known, the server reads no other teacher's history.
	slicesForQuery = withSubjects(`
		OPTIONAL MATCH (teacher:Teacher {id: $by.id})` + seekTeacher + `
		UNWIND $by.students AS id
		MATCH (student:Student {id: id})` + seekStudent + `
		RETURN {student: ` + studentMap + `, hasFiles: EXISTS {(student)-[:have]->(:File)}, meetings: COLLECT {
			MATCH (student)-[attended:belong]->(class:Class)
			WITH student, teacher, attended, class,
				[(class)<-[taught:belong|teach]-(teacher) WHERE ` + mayOverlap + ` | taught] +
				[(class)-[:in]->(:School)<-[taught:staff]-(teacher) WHERE ` + mayOverlap + ` | taught] AS met
			WHERE size(met) > 0
			RETURN {class: ` + classMap + `, students: [` + studentEnd + `], teachers: [taught IN met | ` + teacherEnd + `]}
		} + COLLECT {
			MATCH (student)-[attended:choice]->(school:School)<-[taught:manage]-(teacher)
			RETURN {school: ` + schoolMap + `, students: [` + studentEnd + `], teachers: [` + teacherEnd + `]}
		}}`)

	classMeeting = `{class: ` + classMap + `, teachers: [` + teacherEnd + `], students:
		[(class)<-[attended:belong]-(student) WHERE ` + studentMayMeet + ` | ` + studentEnd + `]}`

	pathsFromQuery = withSubjects(`
		MATCH (teacher:Teacher {id: $by.id})` + seekTeacher + `
		RETURN {meetings: COLLECT {
			MATCH (teacher)-[taught:belong|teach]->(class:Class) RETURN ` + classMeeting + `
		} + COLLECT {
			MATCH (teacher)-[taught:staff]->(:School)<-[:in]-(class:Class) RETURN ` + classMeeting + `
		} + COLLECT {
			MATCH (teacher)-[taught:manage]->(school:School)
			RETURN {school: ` + schoolMap + `, teachers: [` + teacherEnd + `], students:
				[(school)<-[attended:choice]-(student) WHERE ` + studentMayMeet + ` | ` + studentEnd + `]}
		}}`)
)

// mayOverlap keeps other years' history on the server. It drops a pair only on the evidence of
// two true dates; join judges all the rest.
const mayOverlap = `NOT coalesce(taught.to < attended.from AND attended.from IS :: DATE, false)
	AND NOT coalesce(attended.to < taught.from AND attended.to IS :: DATE, false)`

// The label is hidden in a CASE. Seeing it, the planner may scan every teacher and search the
// class once for each, where following the class's relations once is enough.
const (
	teacherMayMeet = `CASE WHEN teacher:Teacher THEN ` + mayOverlap + ` ELSE false END`
	studentMayMeet = `CASE WHEN student:Student THEN ` + mayOverlap + ` ELSE false END`
)

func (s *store) Slice(ctx context.Context, id string) (graph.Slice, error) {
	found, known, err := s.readPaths(ctx, sliceQuery, byID(id))
	if err != nil {
		return graph.Slice{}, err
	}
	if len(found) == 0 {
		return graph.Slice{}, fmt.Errorf("student %q is %w", id, graph.ErrNotFound)
	}
	slice, err := decodeSlice(found[0], known)
	slice.Attendance = decodeAttendance(found[0])
	return slice, s.failure(err)
}

// decodeAttendance passes over what it cannot read. Where that costs a path, decodePaths fails;
// a class that no teacher shares is no reason to shut the repository.
func decodeAttendance(r row) (all []graph.Attendance) {
	for _, meeting := range r.rows("meetings") {
		class, school, placeErr := decodePlace(meeting)
		for _, end := range meeting.rows("students") {
			_, relation, err := decodeEnd(end, decodeStudent, class, school)
			if placeErr == nil && err == nil && relation.Kind == graph.Belong {
				all = append(all, graph.Attendance{School: school.ID, Period: relation.Period})
			}
		}
	}
	return all
}

func between(user string, students []string) row {
	return row{"by": row{"id": user, "students": students}}
}

func (s *store) SlicesFor(ctx context.Context, user string, students []string) ([]graph.Slice, error) {
	found, known, err := s.readPaths(ctx, slicesForQuery, between(user, students))
	if err != nil {
		return nil, err
	}
	slices := make([]graph.Slice, len(found))
	for i := range found {
		if slices[i], err = decodeSlice(found[i], known); err != nil {
			return nil, s.failure(err)
		}
	}
	return slices, nil
}

func decodeSlice(r row, known subjectRows) (graph.Slice, error) {
	student, studentErr := decodeStudent(asRow(r["student"]))
	paths, pathsErr := decodePaths(r, known)
	if err := errors.Join(studentErr, pathsErr); err != nil {
		return graph.Slice{}, err
	}
	return graph.Slice{Student: student, Paths: paths, HasFiles: r.flag("hasFiles")}, nil
}

func (s *store) PathsFrom(ctx context.Context, teacher string) ([]graph.Path, error) {
	found, known, err := s.readPaths(ctx, pathsFromQuery, byID(teacher))
	if err != nil || len(found) == 0 {
		return nil, err
	}
	paths, err := decodePaths(found[0], known)
	return paths, s.failure(err)
}

// decodePaths fails on one unreadable path: fewer paths would mean a shorter listing, and a
// sync client would delete the difference.
func decodePaths(r row, known subjectRows) (paths []graph.Path, err error) {
	for _, meeting := range r.rows("meetings") {
		if paths, err = join(paths, meeting); err != nil {
			return nil, err
		}
	}
	for i := range paths {
		subject, err := decodeSubject(known[paths[i].Subject])
		if err != nil {
			return nil, err
		}
		paths[i].OtherNames = subject.OtherNames
	}
	return paths, nil
}

// join appends a path for each pair of a meeting's relations whose periods overlap.
func join(paths []graph.Path, meeting row) ([]graph.Path, error) {
	teachers, students := meeting.rows("teachers"), meeting.rows("students")
	if len(teachers) == 0 || len(students) == 0 {
		return paths, nil
	}
	class, school, err := decodePlace(meeting)
	if err != nil {
		return nil, err
	}
	ofStudents := make([]graph.Path, len(students))
	for i, end := range students {
		student, relation, err := decodeEnd(end, decodeStudent, class, school)
		if err != nil {
			return nil, err
		}
		ofStudents[i] = graph.Path{Student: student, StudentPeriod: relation.Period, School: school, Class: class, Number: relation.Number}
	}
	for _, end := range teachers {
		teacher, relation, err := decodeEnd(end, decodeTeacher, class, school)
		if err != nil {
			return nil, err
		}
		for _, path := range ofStudents {
			path.Teacher, path.Kind, path.Subject, path.TeacherPeriod = teacher, relation.Kind, relation.Subject, relation.Period
			if _, overlap := path.Shared(); overlap {
				paths = append(paths, path)
			}
		}
	}
	return paths, nil
}

func decodePlace(meeting row) (graph.Class, graph.School, error) {
	if class := asRow(meeting["class"]); class != nil {
		return decodeClass(class)
	}
	school, err := decodeSchool(asRow(meeting["school"]))
	return graph.Class{}, school, err
}

func decodeEnd[P any](end row, decodePerson func(row) (P, error), class graph.Class, school graph.School) (P, graph.Relation, error) {
	ofPerson, ofRelation := asRow(end["person"]), asRow(end["relation"])
	person, err := decodePerson(ofPerson)
	if err != nil {
		return person, graph.Relation{}, err
	}
	target := school.ID
	if graph.Kind(ofRelation.text("kind")).ToClass() {
		target = class.ID
	}
	relation, err := decodeRelation(ofPerson.text("id"), target, ofRelation)
	return person, relation, err
}
