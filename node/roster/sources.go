package roster

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"unicode"

	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/internal/zipfile"
)

// source is a file or a sheet, which may be one of the five tables.
type source struct {
	name  string // without an extension
	label string
	load  func(*table.Report) (table.Sheet, error)
}

var (
	textExtensions        = []string{".csv", ".tsv", ".txt"}
	spreadsheetExtensions = []string{".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers", ""}
)

func fileSource(files fs.FS, name string) source {
	return source{strings.TrimSuffix(name, path.Ext(name)), name, func(*table.Report) (table.Sheet, error) { return table.Load(files, name) }}
}

func sourcesIn(files fs.FS, report *table.Report) map[*layout]source {
	entries, err := fs.ReadDir(files, ".")
	report.Add(err)
	var sources []source
	for _, entry := range entries {
		file, extension := fileSource(files, entry.Name()), strings.ToLower(path.Ext(entry.Name()))
		switch {
		case zipfile.IsLitter(entry.Name()) || file.isSetAside():
		case !entry.IsDir() && slices.Contains(textExtensions, extension):
			sources = append(sources, file)
		case !entry.IsDir() && slices.Contains(spreadsheetExtensions, extension) && slices.ContainsFunc(layouts, file.isNamedLike):
			report.Add(fmt.Errorf("%s: in a folder only .csv, .tsv and .txt are read; import it by itself, or start its name with _ to leave it out", file.label))
		default:
			report.Note(table.NotRead(file.label))
		}
	}
	return byName(sources, report)
}

func (s source) isSetAside() bool           { return strings.HasPrefix(s.name, "_") }
func (s source) isNamedLike(l *layout) bool { return table.Resembles(s.name, l.names) }
func (s source) isNamed(l *layout) bool     { return slices.Contains(l.names, table.Key(s.name)) }

// byName finds each table by its name, and refuses whatever else could be meant as one.
func byName(sources []source, report *table.Report) map[*layout]source {
	found := map[*layout]source{}
	for _, s := range sources {
		layouts := withSubjects(layouts)
		i := slices.IndexFunc(layouts, s.isNamed)
		if i < 0 {
			s.leaveOut(report)
		} else if other, twice := found[layouts[i]]; twice {
			report.Add(fmt.Errorf("%s and %s are the same table; keep one", other.label, s.label))
		} else {
			found[layouts[i]] = s
		}
	}
	return found
}

func (s source) leaveOut(report *table.Report) {
	sheet, _ := s.load(&table.Report{}) // what cannot be read has no header
	like := layoutsThat(s.isNamedLike)
	if len(like) == 0 {
		like = layoutsThat(func(l *layout) bool { return sheet.Fit(l.columns) != table.NoFit })
	}
	if len(like) == 0 {
		report.Note(table.NotRead(s.label))
		return
	}
	report.Add(fmt.Errorf("%s: it looks like the table %s; name it so, or start its name with _ to leave it out", s.label, anyOf(like)))
}

// alone decides which table a lone file or sheet is: by one of names if that is a table's,
// give or take a year or a copy's number, and else by its header.
func alone(s source, report *table.Report, names ...string) map[*layout]source {
	sheet, err := s.load(report)
	if err != nil {
		report.Add(err)
		return nil
	}
	s.load = func(*table.Report) (table.Sheet, error) { return sheet, nil }
	if sheet.Fit(subjectsLayout.columns) == table.Exact || slices.ContainsFunc(names, func(name string) bool { return table.Key(name) == subjectsLayout.names[0] }) {
		return map[*layout]source{subjectsLayout: s}
	}
	for _, name := range names {
		bare := source{name: strings.TrimFunc(name, func(r rune) bool { return !unicode.IsLetter(r) })}
		if i := slices.IndexFunc(layouts, bare.isNamed); i >= 0 {
			return map[*layout]source{layouts[i]: s}
		}
	}
	possible := layoutsThat(func(l *layout) bool { return sheet.Fit(l.columns) != table.NoFit })
	// A list of teachers or schools can be just id and name too, so that never means students.
	exact := layoutsThat(func(l *layout) bool { return len(l.columns) > 2 && sheet.Fit(l.columns) == table.Exact })
	if len(exact) == 1 {
		possible = exact
	}
	switch len(possible) {
	case 0:
		report.Add(fmt.Errorf("%s: neither its name nor its header is that of %s; `kaban roster template` shows them", s.label, anyOf(layouts)))
	case 1:
		report.Note(say.Both("%s is read as the table %s, by its header", "%s は、見出しから「%s」の表として読み込みます", s.label, anyOf(possible)))
		return map[*layout]source{possible[0]: s}
	default:
		report.Add(fmt.Errorf("%s: by its header it could be %s; give it that table's name", s.label, anyOf(possible)))
	}
	return nil
}

func layoutsThat(suits func(*layout) bool) []*layout {
	return slices.DeleteFunc(slices.Clone(layouts), func(l *layout) bool { return !suits(l) })
}

func anyOf(candidates []*layout) string {
	var names []string
	for _, l := range candidates {
		names = append(names, l.names[0])
	}
	return strings.Join(names, " or ")
}
