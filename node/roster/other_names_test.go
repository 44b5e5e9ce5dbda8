package roster

import (
	"path/filepath"
	"reflect"
	"testing"

	"kaban/enforce/graph"
)

func TestSubjectsOtherNames(t *testing.T) {
	s := schoolFrom(t, referenceFiles().folder(t))
	plain := s.Known
	s.imports(oneFile(t, "list.csv", "教科の一覧\n教科,別名\nMATH,算数、 数学Ｉ；算数;math\n英語,外国語\n音楽,\n"), false)
	want := []graph.Subject{{Name: "math", OtherNames: []string{"算数", "数学I"}}, {Name: "英語", OtherNames: []string{"外国語"}}}
	if !reflect.DeepEqual(s.Known.Subjects, want) {
		t.Errorf("%+v", s.Known.Subjects)
	}
	if plan := s.imports(referenceFiles().folder(t), true); len(plan.Lines) > 0 {
		t.Error(plan.Lines)
	}
	for name, language := range map[string]Language{"tables": English, "名簿.xlsx": Japanese} {
		path := filepath.Join(t.TempDir(), name)
		check(t, Export(path, s.Known, language))
		schoolFrom(t, path).is(s.Known)
	}
	s.refuses(oneFile(t, "subjects.csv", "name,other names\na,b/c\na,d\n,e\nf,同上\n"), `"b/c" cannot be`, `"a" is in an earlier row`, "row 4, column name: it is empty", `"同上" cannot be`)
	s.imports(files{"subjects.csv": "name,other names\nmath,\n英語,\n"}.folder(t), false)
	s.is(plain)
}
