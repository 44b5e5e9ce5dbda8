package roletable

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"kaban/policies/roles"
)

const (
	clean = "役割,閲覧,編集,削除\n実習生,×,×,×\n担任,○,○,×\n校長,○,×,○\n"
	want  = "{[閲覧 編集 削除] [{実習生 [false false false] <nil>} {担任 [true true false] <nil>} {校長 [true false true] <nil>}]}"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func with(oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(clean) }

func workbook(fill func(*excelize.File) error, sheets ...string) string {
	file := excelize.NewFile()
	for _, sheet := range sheets {
		must(file.NewSheet(sheet))
		for i, row := range [][]any{{"役割", "閲覧", "編集", "削除"}, {"実習生"}, {"担任", 1, true, 0}, {"校長", "○", nil, "はい"}} {
			must(0, file.SetSheetRow(sheet, fmt.Sprint("B", i+3), &row))
		}
	}
	must(0, fill(file))
	return must(file.WriteToBuffer()).String()
}

func asItIs(*excelize.File) error { return nil }

func TestEveryFormGivesTheSameTable(t *testing.T) {
	forms := map[string]string{
		"clean":               clean,
		"Shift_JIS":           must(japanese.ShiftJIS.NewEncoder().String(with("\n", "\r\n"))),
		"UTF-16 and tabs":     must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(with(",", "\t"))),
		"semicolons":          "\uFEFFsep=;\n" + with(",", ";"),
		"titles":              "権限表, 2025年度,,\n作成日：,2025-04-01\n\n" + with("\n", "\n,,,\n"),
		"no corner":           with("役割", ""),
		"margins":             "権限表\n," + with("\n", ",,\n,"),
		"spaces":              with(",", "　, "),
		"header again":        with("校長", "役割,閲覧,編集,削除\n校長"),
		"numbers and remarks": "No.,役割,閲覧,編集,削除,備考\n1,実習生,×,×,×,来年度まで\n2,担任,○,○,×,要確認\n3,校長,○,×,○,\n",
		"names last":          "閲覧,編集,削除,役割\n×,×,×,実習生\n○,○,×,担任\n○,×,○,校長\n",
		"trimmed blanks":      "役割,閲覧,編集,削除\n実習生\n担任,○,○\n校長,○,,○\n",
		"workbook":            workbook(asItIs, "権限", "_old"),
		"workbook with a title and a cover": workbook(func(f *excelize.File) error {
			must(0, f.SetCellStr("Sheet1", "A1", "表紙"))
			must(0, f.SetCellStr("権限", "A1", "権限表"))
			return f.MergeCell("権限", "A1", "E1")
		}, "権限"),
	}
	for _, marks := range []string{"〇 ✕", "◯ -", "● ", "✓ ", "✔️ ✖️", "1 0", "１ ０", "yes no", "Yes NO", "TRUE FALSE", "はい いいえ", "o x", "○ －", "○ ー", "X ", "x ", "Ｘ ", "○ Ｘ"} {
		yes, no, _ := strings.Cut(marks, " ")
		forms[marks] = with("○", yes, "×", no)
	}
	for name, content := range forms {
		if got, _, err := Read("t.csv", strings.NewReader(content)); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestWhatIsAmbiguousIsRefusedAllAtOnce(t *testing.T) {
	for content, causes := range map[string][]string{
		with("担任,○,○", "担任,△,要申請", "校長", "実習生", "削除", "閲覧"): {
			`t.csv, row 1, column 4 "閲覧": the same permission is in column 2`, `row 3, column 2 "閲覧": "△" is neither`,
			`row 3, column 3 "編集": "要申請"`, `row 4, column 1 "役割": the role "実習生" is in row 2 too`,
		},
		with("×,×,×", "△,△,△"):            {`row 2, column 2 "閲覧": "△"`},
		with("担任", "Ａ", "校長", "a"):        {"is in row 3 too"},
		with("担任", ""):                    {"row 3, column 1", "has no name"},
		with("編集", ""):                    {"row 2, column 3: the header names no permission"},
		with("担任,", "担任,副担任,"):            {"row 3, column 5: the header names no permission"},
		with("担任", "#REF!"):               {"formula's error"},
		with("担任", "担\x1b任"):              {"control character"},
		with("担任", `"担任`):                 {"row 3", "quote"},
		with("○", "x"):                    {"row 3, column 2", "x could mean either"},
		with("役割,閲覧,編集,削除\n", ""):         {"row 1: there is no header"},
		clean + "※○は可,,,\n":               {"row 5", "a heading or a note"},
		strings.TrimSuffix(clean, ",○\n"): {`row 4, column 4 "削除"`, "cut short"},
		"":                                {"has no roles"},
		"役割,閲覧\n":                         {"has no roles"},
		"a,b,c\n○,○,○\n×,○,○\n○,×,×\n":    {"no column names the roles"},
		"\xD0\xCF\x11\xE0":                {"save it as .xlsx"},
		workbook(asItIs, "北", "南"):        {"北, 南 each look like a table"},
		workbook(func(f *excelize.File) error { return f.MergeCell("権限", "C5", "D5") }, "権限"): {"sheet 権限, row 5, column 4", "unmerge"},
		"役割,閲覧\n" + strings.Repeat("a,○\n", 2001):                                             {"2001 roles"},
	} {
		_, _, err := Read("t.csv", strings.NewReader(content))
		for _, cause := range causes {
			if err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%.60q: %v, want %q", content, err, cause)
			}
		}
	}
	if _, _, err := Read("t.csv", bytes.NewReader(make([]byte, maxBytes+1))); err == nil || !strings.Contains(err.Error(), "16 MiB") {
		t.Errorf("a large file: %v", err)
	}
}

func TestGuessesAreNoted(t *testing.T) {
	got, notes, err := Read("t.csv", strings.NewReader(",記録,,\n役割,\"記録の\n閲覧\",1,編集\n実習生,,,\n担任,○,,\n"))
	if text := strings.Join(notes, "\n"); err != nil || fmt.Sprint(got.Permissions) != "[記録の 閲覧 1 編集]" || !strings.Contains(text, `"実習生" has no marks`) {
		t.Errorf("%v, %q, %v", got, notes, err)
	}
}

func TestHowALetterXWasReadIsNoted(t *testing.T) {
	for content, note := range map[string]string{with("○", "X", "×", ""): "it is read as yes", with("×", "X"): "X is read as no"} {
		if _, notes, err := Read("t.csv", strings.NewReader(content)); err != nil || !strings.Contains(strings.Join(notes, "\n"), note) {
			t.Errorf("%q: %q, %v", content, notes, err)
		}
	}
	got, _, err := Read("t.csv", strings.NewReader("役割,閲覧,編集\n実習生,×,\n担任,,×\n"))
	if err != nil || strings.Contains(fmt.Sprint(got), "true") {
		t.Errorf("× alone is still no, but: %v, %v", got, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(clean)
	f.Add("t\n,No.,r,a,備考\n,1,b,x,\n,2,c,1\n")
	f.Fuzz(func(t *testing.T, content string) {
		got, _, err := Read("t.csv", strings.NewReader(content))
		if err == nil && len(got.Roles) < 12 {
			if _, err := roles.Analyze(got); err != nil {
				t.Errorf("it was read, but: %v", err)
			}
		}
	})
}
