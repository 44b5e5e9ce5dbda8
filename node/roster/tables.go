package roster

import (
	"slices"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/ids"
)

// layout is one of a roster's five tables. An export in Japanese uses the second of its
// names, and the first of each column's other names.
type layout struct {
	names   []string // of its sheet, or of its file without the extension
	defines ids.Kind
	columns []table.Column
	read    func(*reader, table.Row)
}

func idColumn(also ...string) table.Column {
	return table.Column{Name: "id", Also: append(also, "コード", "識別子")}
}

func nameColumn(also ...string) table.Column {
	return table.Column{Name: "name", Also: append(also, "名前", "名称")}
}

// either gives a word with each way in which a header says that it is of the family or the given name.
func either(words []string, halves ...string) (names []string) {
	for _, half := range halves {
		for _, word := range words {
			names = append(names, half+word, word+half, half+"("+word+")", word+"("+half+")")
		}
	}
	return names
}

var (
	kanaWords     = []string{"ふりがな", "フリガナ", "よみがな", "ヨミガナ", "かな", "カナ", "よみ", "ヨミ", "読み", "読み仮名", "読みがな", "振り仮名", "kana"}
	fullNameWords = []string{"姓名", "氏名(漢字)", "漢字氏名", "full name"}
	familyName    = table.Column{Name: "family name", Otherwise: []string{"姓", "氏", "名字", "苗字", "姓(漢字)", "last name", "surname"}, Optional: true, Rare: true}
	givenName     = table.Column{Name: "given name", Otherwise: []string{"名", "名(漢字)", "first name"}, Optional: true, Rare: true}
	pupilName     = table.Column{
		Name: "name", Also: nameColumn("氏名").Also, Parts: []string{"family name", "given name"},
		Otherwise: append([]string{"生徒氏名", "児童氏名", "児童生徒氏名", "生徒名", "児童名", "児童生徒名", "student name"}, fullNameWords...),
	}
	// pupilColumns are those that the table students and a class list share.
	pupilColumns = []table.Column{
		{Name: "id", Also: idColumn("生徒ID", "児童ID", "児童生徒ID").Also, Otherwise: []string{
			"学籍番号", "学籍No", "学籍No.", "学籍ID", "学籍コード", "生徒番号", "児童番号", "児童生徒番号", "生徒コード", "児童コード", "児童生徒コード", "学生番号", "student id", "pupil id",
		}},
		pupilName,
		{
			Name: "kana", Also: kanaWords[:3], Optional: true, Parts: []string{"family kana", "given kana"},
			Otherwise: slices.Concat(kanaWords[3:], either(kanaWords, "氏名", "名前", "生徒氏名", "児童氏名"), []string{"しめい", "シメイ"}),
		},
		familyName, givenName,
		{Name: "family kana", Otherwise: append(either(kanaWords, "姓"), "せい", "セイ"), Optional: true, Rare: true},
		{Name: "given kana", Otherwise: append(either(kanaWords, "名"), "めい", "メイ"), Optional: true, Rare: true},
	}
	signInColumns = []table.Column{
		{Name: "username", Also: []string{"ログイン名"}, Otherwise: []string{"ユーザー名", "ユーザ名"}, Optional: true, Rare: true},
		{Name: "email", Also: []string{"メールアドレス"}, Otherwise: []string{"メール"}, Optional: true, Rare: true},
		{Name: providerIDColumn, Also: []string{"学校アカウントID"}, Otherwise: []string{"oidc id"}, Optional: true, Rare: true},
	}
)

// In the order in which they refer to each other.
var layouts = []*layout{
	{[]string{"schools", "学校"}, ids.School, []table.Column{
		idColumn("学校ID"), nameColumn("学校名"), {Name: "type", Also: []string{"校種", "種別"}, Optional: true},
	}, (*reader).school},
	{[]string{"classes", "学級", "クラス"}, ids.Class, []table.Column{
		idColumn("学級ID", "クラスID"), nameColumn("学級名", "クラス名"), {Name: "school", Also: []string{"学校", "学校ID"}},
		{Name: "grade", Also: []string{"学年"}, Optional: true}, {Name: "number", Also: []string{"組"}, Optional: true},
	}, (*reader).class},
	{[]string{"teachers", "教員", "教職員"}, ids.Teacher, []table.Column{
		{Name: "id", Also: idColumn("教員ID", "教職員ID").Also, Otherwise: []string{"職員番号", "教員番号", "教職員番号", "職員ID"}},
		{Name: "name", Also: pupilName.Also, Parts: pupilName.Parts, Otherwise: slices.Concat([]string{"教員名", "職員名", "教員氏名", "職員氏名"}, fullNameWords)},
		{Name: "roles", Also: []string{"役割", "役職", "ロール"}, Optional: true}, signInColumns[0], signInColumns[1], signInColumns[2], familyName, givenName,
	}, (*reader).teacher},
	{[]string{"students", "生徒", "児童生徒", "児童"}, ids.Student, slices.Concat(pupilColumns, signInColumns), (*reader).student},
	// "to" is required: if a misspelt header dropped it, every relation would last for ever.
	{[]string{"relations", "関係"}, "", []table.Column{
		{Name: "person", Also: []string{"人物", "人"}}, {Name: "relation", Also: []string{"関係"}}, {Name: "target", Also: []string{"対象"}},
		{Name: "subject", Also: []string{"教科", "科目"}, Optional: true},
		{Name: "from", Also: []string{"開始日", "開始"}, Date: true}, {Name: "to", Also: []string{"終了日", "終了"}, Date: true},
		{Name: "number", Also: []string{"出席番号"}, Optional: true, Rare: true},
	}, (*reader).relation},
}

var classesLayout, studentsLayout, relationsLayout = layouts[1], layouts[3], layouts[4]

func (l *layout) word() say.Text { return say.Text{English: l.names[0], Japanese: l.names[1]} }

// kindWord is a Japanese word for a relation, which may be said of only one kind of person.
type kindWord struct {
	word string
	kind graph.Kind
	of   ids.Kind
}

var kindWords = []kindWord{
	{"在籍", graph.Belong, ids.Student}, {"担任", graph.Belong, ids.Teacher}, {"教科担当", graph.Teach, ids.Teacher},
	{"入試担当", graph.Manage, ids.Teacher}, {"勤務", graph.Staff, ids.Teacher}, {"志願", graph.Choice, ids.Student},
	{"所属", graph.Belong, ids.Person}, {"副担任", graph.Belong, ids.Teacher},
}
