package roster

import (
	"testing"

	"kaban/enforce/graph"
)

func TestProviderIDs(t *testing.T) {
	s, set := emptySchool(t), oneRoster("bulk", bulkRows).folder(t)
	s.imports(set, false)
	ofSato := func(id string) string { return oneFile(t, "teachers.csv", "id,name,provider id\nsato,佐藤,"+id+"\n") }
	s.imports(ofSato("100000000000000000001"), false)
	s.imports(oneFile(t, "teachers.csv", "id,name\nsato,佐藤\n"), false)
	s.imports(set, false)
	s.signsIn(graph.SignInNames{ID: "sato", ProviderID: "100000000000000000001"})

	s.refuses(ofSato("1.08E+20"), "rounded")
	s.refuses(ofSato("108123456789012000000"), "rounded")
	s.refuses(ofSato("sato@school.example"), "not an address")
	s.refuses(oneFile(t, "students.csv", "id,name,provider id\nhana,山田 花子,100000000000000000001\n"), "also someone else's")
	s.imports(ofSato(""), false)
	s.signsIn(graph.SignInNames{ID: "sato"})
}
