package roster

import (
	"encoding/csv"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/durable"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/internal/xlsx"
	"kaban/node/roster/internal/ids"
)

// Language is that of an export's names, headers and words for relations.
type Language string

// The languages of an export.
const (
	English  Language = "en"
	Japanese Language = "ja"
)

// Export writes the five tables to a new .xlsx file, or as new CSV files in a folder.
func Export(path string, roster graph.Roster, language Language) error {
	return writeSheets(path, language, sheetsOf(roster, language))
}

func writeSheets(path string, language Language, sheets []xlsx.Sheet) error {
	if language != English && language != Japanese {
		return say.Error("%q is not a language of the tables; use en or ja", "「%s」という言語は選べません。en か ja にしてください", language)
	}
	extension := strings.ToLower(filepath.Ext(path))
	if extension == ".xlsx" {
		if err := mustBeNew(path); err != nil {
			return err
		}
		return durable.Write(path, func(w io.Writer) error { return xlsx.Write(w, sheets) })
	}
	if extension != "" && slices.Contains(slices.Concat(textExtensions, spreadsheetExtensions, []string{".zip"}), extension) {
		return say.Error("%s cannot hold the five tables; name a folder, or a file that ends in .xlsx", "%s には5つの表を書き出せません。フォルダーか、.xlsx で終わる名前を指定してください", path)
	}
	for _, sheet := range sheets {
		if err := mustBeNew(filepath.Join(path, sheet.Name+".csv")); err != nil {
			return err
		}
	}
	for _, sheet := range sheets {
		if err := durable.Write(filepath.Join(path, sheet.Name+".csv"), func(w io.Writer) error { return writeCSV(w, sheet) }); err != nil {
			return err
		}
	}
	return nil
}

func mustBeNew(path string) error {
	_, err := os.Lstat(path)
	if err == nil {
		return say.Error("%s exists; choose another name", "%s はすでにあります。別の名前にしてください", path)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func writeCSV(to io.Writer, sheet xlsx.Sheet) error {
	// Without the byte-order mark, Japanese Excel reads CP932.
	if _, err := io.WriteString(to, "\uFEFF"); err != nil {
		return err
	}
	records := [][]string{nil}
	for x, column := range sheet.Columns {
		records[0] = append(records[0], column.Header)
		for _, row := range sheet.Rows {
			if !column.Date {
				row[x] = table.AsText(row[x])
			}
		}
	}
	writer := csv.NewWriter(to)
	writer.UseCRLF = true
	return writer.WriteAll(append(records, sheet.Rows...))
}

func sheetsOf(roster graph.Roster, language Language) (sheets []xlsx.Sheet) {
	rows := rowsOf(roster, language)
	for _, l := range layouts {
		sheet := xlsx.Sheet{Name: language.pick(l.names[0], l.names[1]), Rows: rows[l.defines]}
		// The rare columns come last, and are left out from where nobody has them. Halves of names are only read.
		columns := slices.DeleteFunc(slices.Clone(l.columns), func(c table.Column) bool { return len(c.Also) == 0 })
		for last := len(columns) - 1; columns[last].Rare && !slices.ContainsFunc(sheet.Rows, func(row []string) bool { return row[last] != "" }); last-- {
			columns = columns[:last]
		}
		for i, row := range sheet.Rows {
			sheet.Rows[i] = row[:len(columns)]
		}
		for _, c := range columns {
			column := xlsx.Column{Header: language.pick(c.Name, c.Also[0]), Date: c.Date}
			if c.Name == "relation" {
				column.Choices = language.kinds()
			}
			sheet.Columns = append(sheet.Columns, column)
		}
		sheets = append(sheets, sheet)
	}
	return append(sheets, subjectSheets(roster.Subjects, language)...)
}

// rowsOf returns each table's rows under the kind that its layout defines.
func rowsOf(roster graph.Roster, language Language) map[ids.Kind][][]string {
	rows := map[ids.Kind][][]string{}
	add := func(kind ids.Kind, cells ...string) { rows[kind] = append(rows[kind], cells) }
	for _, s := range roster.Schools {
		add(ids.School, s.ID, s.Name, s.Type)
	}
	for _, c := range roster.Classes {
		add(ids.Class, c.ID, c.Name, c.School, c.Grade, c.Number)
	}
	for _, t := range roster.Teachers {
		add(ids.Teacher, t.ID, t.Name, formatRoles(t.Roles), t.Username, t.Email, t.ProviderID)
	}
	for _, s := range roster.Students {
		add(ids.Student, s.ID, s.Name, s.Kana, s.Username, s.Email, s.ProviderID)
	}
	teachers := index(roster.Teachers, teacherID)
	for _, r := range roster.Relations {
		_, isTeacher := teachers[r.Person]
		word, to, number := string(r.Kind), "", ""
		if i := slices.IndexFunc(kindWords, func(w kindWord) bool { return w.kind == r.Kind && (w.of == ids.Teacher) == isTeacher }); i >= 0 {
			word = language.pick(word, kindWords[i].word)
		}
		if r.To != calendar.Forever {
			to = r.To.String()
		}
		if r.Number != 0 {
			number = strconv.Itoa(r.Number)
		}
		add(relationsLayout.defines, r.Person, word, r.Target, r.Subject, r.From.String(), to, number)
	}
	return rows
}

func (l Language) pick(english, japanese string) string {
	if l == Japanese {
		return japanese
	}
	return english
}

func (l Language) kinds() (words []string) {
	for _, w := range kindWords {
		if word := l.pick(string(w.kind), w.word); !slices.Contains(words, word) {
			words = append(words, word)
		}
	}
	return words
}
