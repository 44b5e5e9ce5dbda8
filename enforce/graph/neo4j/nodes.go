package neo4j

import (
	"fmt"
	"strings"

	"kaban/enforce/graph"
)

// The maps that the decoders read, each of the variable that it is named after.
// Descriptions grant nothing, so a grade typed as a number is taken as text.
const (
	teacherMap = `teacher {.id, name: toStringOrNull(teacher.name), .roles,
		alsoStudent: EXISTS {MATCH (:Student {id: teacher.id})}}`
	studentMap = `student {.id, name: toStringOrNull(student.name), kana: toStringOrNull(student.kana), .node}`
	schoolMap  = `school {.id, name: toStringOrNull(school.name), type: toStringOrNull(school.type)}`
	classMap   = `class {.id, name: toStringOrNull(class.name),
		grade: toStringOrNull(class.grade), number: toStringOrNull(class.number),
		schools: [(class)-[:in]->(school:School) | ` + schoolMap + `]}`
)

// withSignInNames adds to a person's map what only Export tells.
func withSignInNames(variable, personMap string) string {
	return fmt.Sprintf(`%s, username: toStringOrNull(%[2]s.username), email: toStringOrNull(%[2]s.email), providerId: toStringOrNull(%[2]s.providerId)}`,
		strings.TrimSuffix(personMap, "}"), variable)
}

func decodeID(label string, r row) (string, error) {
	id, _ := r["id"].(string)
	if id == "" {
		return "", fmt.Errorf("the %s named %q has the id %v; set it to text, as 'a1'", label, r.text("name"), r["id"])
	}
	return id, nil
}

func decodeTeacher(r row) (graph.Teacher, error) {
	id, err := decodeID("Teacher", r)
	if err != nil {
		return graph.Teacher{}, err
	}
	if r.flag("alsoStudent") { // the student would sign in with the teacher's rights
		return graph.Teacher{}, fmt.Errorf("%q is both a Teacher and a Student; give one of them another id", id)
	}
	// A role can take rights away, so one that cannot be read is not skipped.
	roles, readable := decodeRoles(r["roles"])
	if !readable {
		return graph.Teacher{}, fmt.Errorf("teacher %q has the roles %v; set them to a list, as ['post=trainee']", id, r["roles"])
	}
	return graph.Teacher{ID: id, Name: r.text("name"), Roles: roles, Username: r.text("username"), Email: r.text("email"), ProviderID: r.text("providerId")}, nil
}

func decodeRoles(value any) (roles []graph.Role, readable bool) {
	items, isList := value.([]any)
	for _, item := range items {
		text, _ := item.(string)
		group, name, found := strings.Cut(text, "=")
		role := graph.Role{Group: group, Name: name}
		if school, rest, isLocal := strings.Cut(group, ":"); isLocal {
			role.School, role.Group, found = school, rest, found && graph.CheckID(school) == nil
		}
		if !found || graph.CheckID(role.Group) != nil {
			return nil, false
		}
		roles = append(roles, role)
	}
	return roles, isList || value == nil
}

func encodeRoles(roles []graph.Role) []string {
	texts := make([]string, len(roles))
	for i, role := range roles {
		texts[i] = role.Group + "=" + role.Name
		if role.School != "" {
			texts[i] = role.School + ":" + texts[i]
		}
	}
	return texts
}

// decodeStudent leaves a student whose node is not text with no node, which nobody serves.
func decodeStudent(r row) (graph.Student, error) {
	id, err := decodeID("Student", r)
	return graph.Student{ID: id, Name: r.text("name"), Kana: r.text("kana"), Node: r.text("node"), Username: r.text("username"), Email: r.text("email"), ProviderID: r.text("providerId")}, err
}

func decodeSchool(r row) (graph.School, error) {
	id, err := decodeID("School", r)
	return graph.School{ID: id, Name: r.text("name"), Type: r.text("type")}, err
}

func decodeClass(r row) (graph.Class, graph.School, error) {
	id, err := decodeID("Class", r)
	if err != nil {
		return graph.Class{}, graph.School{}, err
	}
	schools := r.rows("schools")
	if len(schools) != 1 {
		return graph.Class{}, graph.School{}, fmt.Errorf("class %q has %d `in` relations to a School; give it exactly one", id, len(schools))
	}
	school, err := decodeSchool(schools[0])
	return graph.Class{ID: id, Name: r.text("name"), School: school.ID, Grade: r.text("grade"), Number: r.text("number")}, school, err
}
