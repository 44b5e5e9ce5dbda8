package roster

import (
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

const postGroup = "post"

// postWords are the titles of a staff room, and the post that each is.
var postWords = map[string]string{
	"養護教諭": "nurse", "養護助教諭": "nurse", "養護": "nurse", "nurse": "nurse", "schoolnurse": "nurse",
	"校長": "principal", "学校長": "principal", "principal": "principal",
	"副校長": "vice-principal", "教頭": "vice-principal", "viceprincipal": "vice-principal",
	"教諭": "teacher", "主幹教諭": "teacher", "指導教諭": "teacher", "主任教諭": "teacher",
	"講師": "lecturer", "常勤講師": "lecturer", "非常勤講師": "lecturer",
	"栄養教諭": "nutritionist", "栄養士": "nutritionist", "司書教諭": "librarian", "学校司書": "librarian", "司書": "librarian",
	"スクールカウンセラー": "counselor", "カウンセラー": "counselor", "事務職員": "clerk", "事務": "clerk",
	"教育実習生": "trainee", "実習生": "trainee",
}

func postOf(word string) string { return postWords[table.Key(word)] }

// rolesIn reads a cell of roles, and returns apart the posts that it gives by their titles.
func (r *reader) rolesIn(cell string) (roles []graph.Role, posts []string, err error) {
	for part := range strings.SplitSeq(cell, ";") {
		titles := strings.FieldsFunc(part, func(c rune) bool { return strings.ContainsRune("、,・/", c) })
		if !slices.ContainsFunc(titles, func(title string) bool { return postOf(title) == "" }) {
			for _, title := range titles {
				posts = append(posts, postOf(title))
			}
			continue
		}
		if table.Trim(part) == "" {
			continue
		}
		role, err := r.roleOf(part)
		if err != nil {
			return nil, nil, err
		}
		if !slices.Contains(roles, role) {
			roles = append(roles, role)
		}
	}
	return roles, posts, nil
}

func (r *reader) roleOf(text string) (graph.Role, error) {
	if title, school, has := strings.Cut(table.Trim(text), "("); has && postOf(title) != "" && strings.HasSuffix(school, ")") {
		school = strings.TrimSuffix(school, ")")
		id := schoolCalled(index(updated(r.known.Schools, r.roster.Schools, schoolID), schoolID), school)
		if id == "" && !r.unreadable[ids.School] {
			return graph.Role{}, say.Error("%q is not the id or the name of one school", "「%s」という ID や名前の学校を1つに決められません。登録されている学校名を書いてください", school)
		}
		return graph.Role{Group: postGroup, Name: postOf(title), School: id}, nil
	}
	group, name, _ := strings.Cut(text, "=")
	school, rest, atOne := strings.Cut(group, ":")
	if atOne {
		group = rest
	}
	role := graph.Role{Group: strings.ToLower(table.Trim(group)), Name: table.Trim(name)}
	if slices.Contains(homeroomWords, table.Key(text)) {
		return role, say.Error("%q is not a role, since it is of one class; write it in the teachers' grid or in the relations",
			"「%s」は学級ごとに決まるので、役割には書けません。担当表か「関係」の表に書いてください", text)
	}
	if graph.CheckID(role.Group) != nil || ids.CheckName(role.Name) != nil || strings.ContainsAny(role.Name, "=,、") {
		return role, say.Error("%q is not a role; write roles as post=trainee;department=health, or a title such as 養護教諭 or 校長",
			"「%s」は役割として読めません。養護教諭、校長などの職名か、post=trainee;department=health の形で書いてください", text)
	}
	if atOne {
		found, known := r.ids.Find(ids.School, table.Trim(school))
		if role.School = found.ID; !known && !r.unreadable[ids.School] {
			return role, errNoSchool(table.Trim(school))
		}
	}
	return role, nil
}

// schoolCalled returns the id of the school that has this id, or alone has this name; or else "".
func schoolCalled(schools map[string]graph.School, text string) string {
	var found []string
	for id, school := range schools {
		if sameID(id, text) {
			return id
		} else if table.Key(school.Name) == table.Key(text) {
			found = append(found, id)
		}
	}
	if len(found) != 1 {
		return ""
	}
	return found[0]
}

func errNoSchool(id string) error {
	return say.Error("there is no school with the id %q", "ID が「%s」の学校は登録されていません", id)
}

// rolesOf returns a teacher's roles as a row gives them. One school's table leaves alone those at others.
func (r *reader) rolesOf(row table.Row, id string, known []graph.Role) (roles []graph.Role, posts []string, err error) {
	switch {
	case !row.Has("roles"):
		return known, nil, nil
	case row.Short("roles") && len(known) > 0:
		return nil, nil, say.Error("the row ends before it; to remove the teacher's roles, leave the cell empty but keep its separator",
			"行がこの列の手前で終わっています。役割をなくすときは、区切りを残して空欄にしてください")
	}
	written, posts, err := r.rolesIn(row.Code("roles"))
	roles, r.written[id] = slices.Clone(written), written
	for _, role := range known {
		if r.givenSchool != "" && role.School != "" && !strings.EqualFold(role.School, r.givenSchool) &&
			!slices.ContainsFunc(written, func(w graph.Role) bool { return w.School == role.School }) {
			roles = append(roles, role)
		}
	}
	return roles, posts, err
}

// readTeacher returns the row of a teacher who has been read, or adds that of one who is known.
func (r *reader) readTeacher(id string) *graph.Teacher {
	i := slices.IndexFunc(r.roster.Teachers, func(t graph.Teacher) bool { return t.ID == id })
	if i < 0 {
		i, r.roster.Teachers = len(r.roster.Teachers), append(r.roster.Teachers, r.teachers[id])
	}
	return &r.roster.Teachers[i]
}

func (r *reader) giveRole(id string, role graph.Role) {
	if t := r.readTeacher(id); !slices.Contains(t.Roles, role) {
		t.Roles = append(slices.Clone(t.Roles), role)
	}
}

// keepOrderOfRoles spares a teacher a change that only reorders them.
func (r *reader) keepOrderOfRoles() {
	for i, t := range r.roster.Teachers {
		known := r.teachers[t.ID].Roles
		if len(known) == len(t.Roles) && !slices.ContainsFunc(t.Roles, func(role graph.Role) bool { return !slices.Contains(known, role) }) {
			r.roster.Teachers[i].Roles = known
		}
	}
}

// title deals with a post that the teachers' table gives by its title.
func (r *reader) title(row table.Row, t graph.Teacher, post string) {
	if r.givenSchool != "" {
		r.lists.posts = append(r.lists.posts, heldPost{t.ID, post})
		return
	}
	role := graph.Role{Group: postGroup, Name: post}
	r.written[t.ID] = append(r.written[t.ID], role)
	if r.giveRole(t.ID, role); !slices.Contains(r.teachers[t.ID].Roles, role) {
		r.report.Note(say.Both("%[1]s: %[2]s gets the role %[3]s, which counts wherever they are on the staff; to hold it at one school, write it as %[4]s(SCHOOL), and add them to its staff",
			"%[1]s: %[2]sに役割「%[3]s」を付けます。勤務の登録があるすべての学校で有効です。1校だけにするには「%[4]s（学校名）」と書き、その学校の勤務を登録してください",
			row.Place(), say.Named(t.Name, t.ID), postWord(post), postTitles[post]))
	}
}
