package roster

import (
	"kaban/enforce/graph"
	"kaban/node/internal/xlsx"
)

// Template writes, as Export does, the five empty tables, a class list and a teachers' grid.
func Template(path string, language Language) error {
	sheet := func(names []string, english, japanese []string, examples map[Language][][]string) xlsx.Sheet {
		s, headers := xlsx.Sheet{Name: language.pick(names[0], names[1])}, english
		if language == Japanese {
			headers = japanese
		}
		for _, header := range headers {
			s.Columns = append(s.Columns, xlsx.Column{Header: header})
		}
		for _, example := range examples[language] {
			row := make([]string, len(headers))
			copy(row, example)
			s.Rows = append(s.Rows, row)
		}
		return s
	}
	return writeSheets(path, language, append(sheetsOf(graph.Roster{}, language),
		sheet(classListNames, []string{"id", "grade", "class", "number", "name", "kana"}, []string{"学籍番号", "学年", "組", "出席番号", "氏名", "ふりがな"}, examplePupils),
		sheet(gridNames, []string{"class", "homeroom", "assistant homeroom", "japanese", "math", "science", "social studies", "english", "music", "art", "pe"},
			[]string{"学級", "担任", "副担任", "国語", "数学", "理科", "社会", "英語", "音楽", "美術", "保健体育", "技術・家庭"}, exampleGrid)))
}
