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
		return in.readTables(alone(lone, &report, lone.name), &report)
	case info.Size() > zipfile.MaxBytes:
		return Input{}, fmt.Errorf("%s is over %d MiB, which is the limit; split it", name, zipfile.MaxBytes>>20)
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
		sheets = append(sheets, source{sheet, book.Label(sheet), func(report *table.Report) (table.Sheet, error) { return book.Read(sheet, report) }})
	}
	var report table.Report
	if sheets = slices.DeleteFunc(sheets, source.isSetAside); len(sheets) == 1 {
		return in.readTables(alone(sheets[0], &report, sheets[0].name, strings.TrimSuffix(name, filepath.Ext(name))), &report)
	}
	return in.readTables(byName(sheets, &report), &report)
}

func (in Installation) readFolder(files fs.FS) (Input, error) {
	var report table.Report
	if !oneroster.IsIn(files) {
		return in.readTables(sourcesIn(files, &report), &report)
	}
	for l, s := range sourcesIn(files, &table.Report{}) {
		if !strings.EqualFold(s.label, "classes.csv") { // OneRoster has one too
			report.Add(fmt.Errorf("%s: the table %s cannot be part of a OneRoster set; import it by itself", s.label, l.names[0]))
		}
	}
	set := oneroster.Read(files, in.Known, in.Calendar, in.Today, in.Year, &report)
	if err := report.Err(); err != nil {
		return Input{}, err
	}
	return Input{rows: set.Roster, notes: report.Notes, ended: set.Ended, classesOnly: true, delta: set.Delta}, nil
}
