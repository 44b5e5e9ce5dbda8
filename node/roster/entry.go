package roster

import (
	"bytes"
	"encoding/csv"
	"maps"
	"regexp"
	"slices"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
)

const formName = "form"

// A form has no rows or columns to point at.
var placeInForm = regexp.MustCompile(`(?m)^` + formName + `[^:\n]*: `)

// Enter reads one row that was typed into a form, as Open would read it in the named table.
// The cells are under their columns' English names.
func (in Installation) Enter(tableName string, cells map[string]string) (Input, error) {
	i := slices.IndexFunc(layouts, source{name: tableName}.isNamed)
	if i < 0 {
		return Input{}, say.Error("there is no table %q", "%q という表はありません", tableName)
	}
	header := slices.Sorted(maps.Keys(cells))
	var row []string
	for _, column := range header {
		row = append(row, table.AsText(cells[column]))
	}
	text := bytes.NewBufferString("\uFEFF")
	if err := csv.NewWriter(text).WriteAll([][]string{header, row}); err != nil {
		return Input{}, err
	}
	form := source{name: tableName, label: say.Same(formName), load: func(*table.Report) (table.Sheet, error) { return table.Parse(formName, text.Bytes()) }}
	input, err := in.readTables(map[*layout]source{layouts[i]: form}, nil, &table.Report{})
	if err != nil {
		return Input{}, say.Error("%s", "%s", withoutPlace(say.Of(err)))
	}
	for i, note := range input.notes {
		input.notes[i] = withoutPlace(note)
	}
	return input, nil
}

func withoutPlace(said say.Text) say.Text {
	return say.Text{English: placeInForm.ReplaceAllString(said.English, ""), Japanese: placeInForm.ReplaceAllString(said.Japanese, "")}
}

// WrittenRoles returns a teacher's roles as a table's cell holds them, in the installation's language.
func (in Installation) WrittenRoles(teacher graph.Teacher) string {
	return directoryOf(in.Known).roles(teacher.Roles).In(say.Language(in.Language))
}
