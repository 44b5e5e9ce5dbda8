package oneroster

import (
	"io/fs"
	"slices"
	"strings"

	"kaban/internal/say"
	"kaban/internal/table"
)

const (
	sessionsFile    = "academicSessions"
	orgsFile        = "orgs"
	coursesFile     = "courses"
	classesFile     = "classes"
	usersFile       = "users"
	rolesFile       = "roles"
	enrollmentsFile = "enrollments"

	bulk, delta, absent = "bulk", "delta", "absent"
	homeClass           = "metadata.jp.homeClass"
	classNumber         = "metadata.jp.shussekiNo"
)

type fileSpec struct{ file, required, optional string }

// Each file has sourcedId and status too. A column that limits access is required even
// if its cells may be empty: misspelt, it would otherwise limit nothing.
var fileColumns = []fileSpec{
	{sessionsFile, "startDate endDate", ""},
	{orgsFile, "name type", ""},
	{coursesFile, "title", "subjects"},
	{classesFile, "title classType schoolSourcedId termSourcedIds", "courseSourcedId subjects grades"},
	{usersFile, "enabledUser givenName familyName", "role username email " + classNumber + " " + homeClass + " " + kanaFamily + " " + kanaGiven},
	{rolesFile, "userSourcedId role orgSourcedId", ""},
	{enrollmentsFile, "classSourcedId userSourcedId role beginDate endDate", classNumber},
}

// files holds the rows of a set by file, apart from those marked tobedeleted.
type files struct {
	report            *table.Report
	whole, japan, sds bool
	modes             map[string]string
	active, deleted   map[string][]table.Row
}

// IsIn reports whether a folder is meant as a OneRoster or School Data Sync set.
func IsIn(folder fs.FS) bool {
	return has(folder, "manifest") || has(folder, enrollmentsFile) || has(folder, orgsFile) || has(folder, usersFile) && has(folder, rolesFile) || isFirstSDS(folder)
}

func namesOf(folder fs.FS, file string) (names []string) {
	entries, _ := fs.ReadDir(folder, ".") // an unreadable folder has no manifest
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), file+".csv") {
			names = append(names, entry.Name())
		}
	}
	return names
}

func readFiles(folder fs.FS, report *table.Report) *files {
	f := &files{report: report, modes: map[string]string{}, active: map[string][]table.Row{}, deleted: map[string][]table.Row{}}
	specs, survey, common := fileColumns, f.readManifest, "sourcedId status "
	if f.sds = isSDS(folder); f.sds {
		specs, survey, common = sdsFiles, f.surveySDS, ""
	}
	if f.whole = survey(folder); !f.whole {
		return f
	}
	for _, spec := range specs {
		if mode := f.modes[spec.file]; mode != bulk && mode != delta && !has(folder, spec.file) {
			continue
		}
		rows, err := f.readFile(folder, spec.file, common+spec.required, spec.optional)
		if mode := f.modes[spec.file]; len(rows) > 0 && mode != bulk && mode != delta {
			err = say.Error("%s.csv has rows, but manifest.csv does not give file.%[1]s as bulk or delta",
				"%s.csv にはデータがありますが、manifest.csv の file.%[1]s が bulk でも delta でもありません", spec.file)
		}
		if report.Add(err); err != nil {
			f.whole = false
			continue
		}
		f.sort(spec.file, rows)
	}
	return f
}

func (f *files) readFile(folder fs.FS, file, required, optional string) ([]table.Row, error) {
	names := namesOf(folder, file)
	if len(names) != 1 {
		return nil, say.Error("this %s set needs one %s.csv, and has %d; export it again", "%s 形式では %s.csv が1つ必要ですが、%d個あります。出力し直してください", f.format(), file, len(names))
	}
	var columns []table.Column
	for name := range strings.FieldsSeq(required + " " + optional) {
		columns = append(columns, table.Column{Name: name, Optional: slices.Contains(strings.Fields(optional), name)})
	}
	rows, err := table.ReadFile(folder, names[0], columns)
	var report table.Report
	report.Add(err)
	for _, row := range rows {
		if i := slices.IndexFunc(columns, func(c table.Column) bool { return !c.Optional && row.Short(c.Name) }); i >= 0 {
			report.Add(row.Wrong(columns[i].Name, say.Error("the row ends before it; the file may be cut short",
				"行がこの列の手前で終わっています。ファイルが途中で切れているかもしれません")))
		}
	}
	return rows, report.Err()
}

func (f *files) format() string {
	if f.sds {
		return "School Data Sync"
	}
	return "OneRoster"
}

var errEmpty = say.Error("it is empty", "空欄です")

// sort tells a file's active rows from the deleted ones.
func (f *files) sort(file string, rows []table.Row) {
	if f.sds && (file == rolesFile || file == enrollmentsFile) { // their rows have no id
		f.active[file] = rows
		return
	}
	first := map[string]table.Row{}
	for _, row := range rows {
		id, status := idIn(row, "sourcedId"), table.Key(row.Text("status"))
		earlier, twice := first[id]
		switch first[id] = row; {
		case id == "":
			f.report.Add(row.Wrong("sourcedId", errEmpty))
		case twice:
			f.report.Add(row.Wrong("sourcedId", say.Error("%q is also in row %d", "「%s」は%d行目にもあります", row.Code("sourcedId"), earlier.Line())))
		case status == "tobedeleted" || status == "inactive": // the word of 1.0, which 1.1 reads so
			f.deleted[file] = append(f.deleted[file], row)
		case status == "active" || status == "" && f.modes[file] == bulk:
			f.active[file] = append(f.active[file], row)
		default:
			f.report.Add(row.Wrong("status", say.Error("%q is neither active nor tobedeleted", "「%s」は active でも tobedeleted でもありません", row.Text("status"))))
		}
	}
}

// idIn returns an id as it is compared.
func idIn(row table.Row, column string) string { return foldID(row.Code(column)) }

func foldID(id string) string { return strings.ToLower(id) }

func listIn(row table.Row, column string) (items []string) {
	for item := range strings.SplitSeq(row.Code(column), ",") {
		if item = table.Trim(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}
