package roster

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/classname"
	"kaban/node/roster/internal/ids"
)

// classCells are a row's cells in the order of classColumns.
type classCells [3]string

// classesOf returns each row's cells for its class. A column that names a class only where it changes is filled down.
// One that repeats itself is not: there a gap is a pupil who has no class yet.
func (r *reader) classesOf(rows []table.Row) []classCells {
	all := make([]classCells, len(rows))
	for c, column := range classColumns {
		repeats := false
		for i, row := range rows {
			all[i][c] = row.Text(column.Name)
			repeats = repeats || i > 0 && all[i][c] != "" && all[i][c] == all[i-1][c]
		}
		noted := false
		for i := 1; i < len(rows) && !repeats; i++ {
			if all[i][c] != "" || all[i-1][c] == "" || c > 0 && rows[i].Text("grade") != "" && all[i][0] != all[i-1][0] {
				continue
			}
			if all[i][c] = all[i-1][c]; !noted {
				noted = true
				r.report.Note(say.Of(rows[i].Wrong(column.Name, say.Error("this and later empty cells are read as the one above", "ここから下の空欄は、上のセルと同じとして読み込みます"))))
			}
		}
	}
	return all
}

// classFor returns the id of a row's class, or "" once it has reported why there is none.
func (r *reader) classFor(row table.Row, cells classCells, titled classname.Name, titleErr error) string {
	var name classname.Name
	for c, column := range classColumns {
		if cells[c] == "" {
			continue
		}
		read := classname.OfClass
		if column.Name == "grade" {
			read = classname.OfGrade
		}
		part, err := read(cells[c])
		if id, found := r.classCalled(cells[c]); found && column.Name != "grade" && (err != nil || part.Grade == "" && part.IsWord()) {
			return id
		}
		if err == nil && part.Contradicts(name) {
			err = say.Error("%q does not agree with the %s of the same row", "「%s」が、同じ行の「%s」と合いません", cells[c], name)
		}
		if stage := classname.Stage(cells[c]); err == nil && stage != "" {
			if r.lists.stages[part.Grade] = cmp.Or(r.lists.stages[part.Grade], stage); r.lists.stages[part.Grade] != stage {
				err = say.Error("%q and %s%s would be one grade; number the grades through, as 1 to 9", "「%s」と「%s%s」が同じ学年になってしまいます。学年は 1〜9 のように通しで書いてください",
					cells[c], r.lists.stages[part.Grade], part.Grade)
			}
		}
		if err != nil {
			r.report.Add(row.Wrong(column.Name, err))
			return ""
		}
		name = name.Or(part)
	}
	// Where there is a column of classes, an empty cell is not the title's class.
	if row.Has("section") || row.Has("class") {
		titled.Number = ""
	}
	var err error
	if !name.IsWhole() {
		name, err = name.Or(titled), titleErr
	}
	if err == nil && !name.IsWhole() {
		err = say.Error("its class is not known; fill in 学年 and 組 (1 if the grade has one class), or name the sheet as 1年2組",
			"どの学級か分かりません。「学年」と「組」（1学級だけの学年は 1）を書くか、シート名を 1年2組 のようにしてください")
	}
	id := ""
	if err == nil {
		id, err = r.classNamed(name)
	}
	if err != nil {
		r.report.Add(row.Refused(err))
	}
	return id
}

func (r *reader) classesHere() []graph.Class {
	if r.lists.classes == nil {
		r.lists.classes = slices.DeleteFunc(slices.Collect(maps.Values(r.classes)), func(c graph.Class) bool { return c.School != r.lists.school })
		slices.SortFunc(r.lists.classes, func(a, b graph.Class) int { return cmp.Compare(a.ID, b.ID) })
	}
	return r.lists.classes
}

// classCalled finds the school's class by its id, or by a name that only it has.
func (r *reader) classCalled(cell string) (id string, found bool) {
	if len(cell) < 2 {
		return "", false
	}
	if named, known := r.ids.Find(ids.Class, cell); known && r.classes[named.ID].School == r.lists.school {
		return named.ID, true
	}
	key, count := table.Key(cell), 0
	for _, c := range r.classesHere() {
		if table.Key(c.Name) == key {
			id, count = c.ID, count+1
		}
	}
	return id, count == 1
}

// classNameOf goes by a class's grade and number, and failing those by its name.
func classNameOf(c graph.Class) classname.Name {
	grade, _ := classname.OfGrade(c.Grade) // what cannot be read says nothing
	number, _ := classname.OfClass(c.Number)
	called, _ := classname.OfClass(c.Name)
	return grade.Or(number).Or(called)
}

// classNamed returns the school's class of that grade and number, which it makes if there is none.
func (r *reader) classNamed(name classname.Name) (string, error) {
	if id, seen := r.lists.classIDs[name]; seen {
		return id, nil
	}
	var same, inUse []string
	for _, c := range r.classesHere() {
		if classNameOf(c) != name {
			continue
		}
		if same = append(same, c.ID); slices.ContainsFunc(r.lists.atClass[c.ID], func(k graph.Relation) bool { return k.Kind == graph.Belong }) {
			inUse = append(inUse, c.ID)
		}
	}
	if len(same) > 1 && len(inUse) != 1 {
		return "", say.Error("the school has several classes %s (%s); write the id of the one that is meant in a column 学級",
			"この学校には %s が複数あります（%s）。「学級」の列に、どちらかの ID を書いてください", name, strings.Join(same, ", "))
	}
	if len(same) == 0 {
		id, err := r.newClass(name)
		if err != nil {
			return "", err
		}
		same = []string{id}
	}
	r.lists.classIDs[name] = slices.Concat(inUse, same)[0]
	return r.lists.classIDs[name], nil
}

// newClass starts the id with the school's, and steps round any that is taken: the schools a and a-1 can both ask for a-1-1-1.
func (r *reader) newClass(name classname.Name) (string, error) {
	wanted := strings.ToLower(strings.Join(slices.DeleteFunc([]string{name.Grade, name.Number}, func(part string) bool { return part == "" }), "-"))
	wanted = r.lists.school + "-" + wanted
	id := wanted
	for n := 2; ; n++ {
		if _, taken := r.ids.Find(ids.Class, id); !taken {
			break
		}
		id = fmt.Sprintf("%s_%d", wanted, n)
	}
	if err := ids.CheckID(id); err != nil {
		return "", errors.Join(err, say.Error("add the class %s to the table classes first", "先に「学級」の表で %s を登録してください", name))
	}
	class := graph.Class{ID: id, Name: name.String(), School: r.lists.school, Grade: name.Grade, Number: name.Number}
	r.ids.Add(ids.Class, id)
	r.classes[id], r.roster.Classes = class, append(r.roster.Classes, class)
	return id, nil
}
