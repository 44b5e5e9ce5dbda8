package roster

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/durable"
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
// An empty roster gives a template.
func Export(path string, roster graph.Roster, language Language) error {
	if language != English && language != Japanese {
		return fmt.Errorf("%q is not a language of the tables; use en or ja", language)
	}
	sheets, extension := sheetsOf(roster, language), strings.ToLower(filepath.Ext(path))
	if extension == ".xlsx" {
		if err := mustBeNew(path); err != nil {
			return err
		}
		return durable.Write(path, func(w io.Writer) error { return xlsx.Write(w, sheets) })
	}
	if extension != "" && slices.Contains(slices.Concat(textExtensions, spreadsheetExtensions, []string{".zip"}), extension) {
		return fmt.Errorf("%s cannot hold the five tables; name a folder, or a file that ends in .xlsx", path)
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
		return fmt.Errorf("%s exists; choose another name", path)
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
		for _, c := range l.columns {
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
		add(ids.Teacher, t.ID, t.Name, formatRoles(t.Roles))
	}
	for _, s := range roster.Students {
		add(ids.Student, s.ID, s.Name, s.Kana)
	}
	teachers := index(roster.Teachers, teacherID)
	for _, r := range roster.Relations {
		_, isTeacher := teachers[r.Person]
		word, to := string(r.Kind), ""
		if i := slices.IndexFunc(kindWords, func(w kindWord) bool { return w.kind == r.Kind && (w.of == ids.Teacher) == isTeacher }); i >= 0 {
			word = language.pick(word, kindWords[i].word)
		}
		if r.To != calendar.Forever {
			to = r.To.String()
		}
		add(relationsLayout.defines, r.Person, word, r.Target, r.Subject, r.From.String(), to)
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
