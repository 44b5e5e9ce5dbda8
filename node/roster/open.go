package roster

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/internal/xlsx"
	"kaban/node/internal/zipfile"
	"kaban/node/roster/internal/oneroster"
)

// Open reads a folder or zip of the five tables or of OneRoster, a workbook, or one table.
// It goes by a file's content, not its extension, and returns all that is wrong at once.
func (in Installation) Open(path string) (Input, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Input{}, err
	}
	if info.IsDir() {
		return in.readFolder(os.DirFS(path))
	}
	name := filepath.Base(path)
	file, err := os.Open(path)
	if err != nil {
		return Input{}, err
	}
	defer file.Close()
	start := make([]byte, xlsx.StartBytes)
	if _, err := file.ReadAt(start, 0); err != nil && !errors.Is(err, io.EOF) {
		return Input{}, err
	}
	switch isZip, err := xlsx.IsZip(name, start); {
	case err != nil:
		return Input{}, err
	case !isZip:
		var report table.Report
		lone := fileSource(os.DirFS(filepath.Dir(path)), name)
		return in.readFile([]source{lone}, "", &report)
	case info.Size() > zipfile.MaxBytes:
		return Input{}, say.Error("%s is over %d MiB, which is the limit; split it", "%s は上限（%d MiB）を超えています。ファイルを分けてください", name, zipfile.MaxBytes>>20)
	}
	data, err := io.ReadAll(io.LimitReader(file, zipfile.MaxBytes))
	if err != nil {
		return Input{}, err
	}
	return in.readZip(name, data)
}

func (in Installation) readZip(name string, data []byte) (Input, error) {
	parts, err := zipfile.Open(data)
	if err != nil {
		return Input{}, fmt.Errorf("%s: %w", name, err)
	}
	if isWorkbook, err := xlsx.IsWorkbook(name, parts); err != nil {
		return Input{}, err
	} else if isWorkbook {
		return in.readWorkbook(name, data, parts)
	}
	files, err := zipfile.Contents(parts)
	if err != nil {
		return Input{}, fmt.Errorf("%s: %w", name, err)
	}
	return in.readFolder(files)
}

func (in Installation) readWorkbook(name string, data []byte, parts *zip.Reader) (Input, error) {
	book, err := xlsx.Open(name, data, parts)
	if err != nil {
		return Input{}, fmt.Errorf("%s: %w", name, err)
	}
	defer book.Close()
	var sheets []source
	for _, sheet := range book.Sheets() {
		sheets = append(sheets, newSource(sheet, book.Label(sheet), func(report *table.Report) (table.Sheet, error) { return book.Read(sheet, report) }))
	}
	var report table.Report
	return in.readFile(slices.DeleteFunc(sheets, source.isSetAside), strings.TrimSuffix(name, filepath.Ext(name)), &report)
}

// readFile reads a file's sheets. workbook is its name, unless it is text and so its own only sheet.
func (in Installation) readFile(sheets []source, workbook string, report *table.Report) (Input, error) {
	lists, rest := in.setListsApart(sheets, workbook, report)
	if len(sheets) == 1 && len(rest) == 1 {
		return in.readTables(alone(rest[0], report, rest[0].name, workbook), nil, report)
	}
	return in.readTables(byName(rest, report), lists, report)
}

func (in Installation) readFolder(files fs.FS) (Input, error) {
	var report table.Report
	if !oneroster.IsIn(files) {
		lists, rest := in.setListsApart(sourcesIn(files, &report), "", &report)
		return in.readTables(byName(rest, &report), lists, &report)
	}
	for l, s := range byName(sourcesIn(files, &table.Report{}), &table.Report{}) {
		if !strings.EqualFold(s.label.String(), "classes.csv") { // OneRoster has one too
			report.Add(say.Error("%s: the table %s cannot be part of a OneRoster set; import it by itself", "%s: 「%s」の表は OneRoster のファイルと一緒には取り込めません。別に取り込んでください", s.label, l.word()))
		}
	}
	set := oneroster.Read(files, in.Known, in.Calendar, in.Today, in.Year, &report)
	if err := report.Err(); err != nil {
		return Input{}, err
	}
	noteLostCharacters(set.Roster, in.Known, &report)
	return Input{rows: set.Roster, notes: report.Notes, ended: set.Ended, kanaGiven: set.KanaGiven, classesOnly: true, delta: set.Delta}, nil
}
