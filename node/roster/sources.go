package roster

import (
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/internal/zipfile"
)

// source is a file or a sheet, which may be one of the five tables.
type source struct {
	name  string // without an extension
	label say.Text
	load  func(*table.Report) (table.Sheet, error)
}

var (
	textExtensions        = []string{".csv", ".tsv", ".txt"}
	spreadsheetExtensions = []string{".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers", ""}
)

func fileSource(files fs.FS, name string) source {
	return newSource(strings.TrimSuffix(name, path.Ext(name)), say.Same(name), func(*table.Report) (table.Sheet, error) { return table.Load(files, name) })
}

// newSource loads once, however often it is looked at, and gives its notes to each who asks.
func newSource(name string, label say.Text, load func(*table.Report) (table.Sheet, error)) source {
	var own table.Report
	once := sync.OnceValues(func() (table.Sheet, error) { return load(&own) })
	return source{name, label, func(report *table.Report) (table.Sheet, error) {
		sheet, err := once()
		for _, note := range own.Notes {
			report.Note(note)
		}
		return sheet, err
	}}
}

func sourcesIn(files fs.FS, report *table.Report) (sources []source) {
	entries, err := fs.ReadDir(files, ".")
	report.Add(err)
	for _, entry := range entries {
		file, extension := fileSource(files, entry.Name()), strings.ToLower(path.Ext(entry.Name()))
		switch {
		case zipfile.IsLitter(entry.Name()) || file.isSetAside():
		case !entry.IsDir() && slices.Contains(textExtensions, extension):
			sources = append(sources, file)
		case !entry.IsDir() && slices.Contains(spreadsheetExtensions, extension) && slices.ContainsFunc(layouts, file.isNamedLike):
			report.Add(say.Error("%s: in a folder only .csv, .tsv and .txt are read; import it by itself, or start its name with _ to leave it out", "%s: フォルダーの中では .csv、.tsv、.txt だけを読み込みます。このファイルだけで取り込むか、読み込まないなら名前の先頭に _ を付けてください", file.label))
		default:
			report.Note(table.NotRead(file.label))
		}
	}
	return sources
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
			report.Add(say.Error("%s and %s are the same table; keep one", "%s と %s は同じ表です。どちらかにしてください", other.label, s.label))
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
		like = layoutsThat(func(l *layout) bool { return sheet.Fit(byOwnNames(l.columns)) != table.NoFit })
	}
	if len(like) == 0 {
		report.Note(table.NotRead(s.label))
		return
	}
	report.Add(say.Error("%s: it looks like the table %s; name it so, or start its name with _ to leave it out", "%s: 「%s」の表のようです。その名前にするか、読み込まないなら名前の先頭に _ を付けてください", s.label, anyOf(like)))
}

// byOwnNames leaves out the looser names: any of an office's sheets may have 学籍番号 and 氏名.
func byOwnNames(columns []table.Column) []table.Column {
	columns = slices.Clone(columns)
	for i := range columns {
		columns[i].Otherwise = nil
	}
	return columns
}

// alone decides which table a lone file or sheet is: by one of names if that is a table's,
// give or take a year or a copy's number, and else by its header.
func alone(s source, report *table.Report, names ...string) map[*layout]source {
	sheet, err := s.load(report)
	if err != nil {
		report.Add(err)
		return nil
	}
	if sheet.Fit(subjectsLayout.columns) == table.Exact || slices.ContainsFunc(names, func(name string) bool { return table.Key(name) == subjectsLayout.names[0] }) {
		return map[*layout]source{subjectsLayout: s}
	}
	for _, name := range names {
		bare := source{name: name}.bare()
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
		if sheet.Fit([]table.Column{{Name: "学籍番号", Also: []string{"生徒ID", "児童ID"}}}) != table.NoFit {
			sheet.Read(pupilColumns, report) // says which column it lacks
			return nil
		}
		report.Add(say.Error("%s: neither its name nor its header is that of %s, a class list or a teachers' grid; `kaban roster template` shows them", "%s: 名前も見出しも、「%s」の表、学級名簿、担当表のどれにも当たりません。`kaban roster template` でひな形を確かめてください", s.label, anyOf(layouts)))
	case 1:
		report.Note(say.Both("%s is read as the table %s, by its header", "%s は、見出しから「%s」の表として読み込みます", s.label, anyOf(possible)))
		return map[*layout]source{possible[0]: s}
	default:
		report.Add(say.Error("%s: by its header it could be %s; give it that table's name", "%s: 見出しだけでは「%s」のどの表か分かりません。ファイルかシートをその表の名前にしてください", s.label, anyOf(possible)))
	}
	return nil
}

func layoutsThat(suits func(*layout) bool) []*layout {
	return slices.DeleteFunc(slices.Clone(layouts), func(l *layout) bool { return !suits(l) })
}

func anyOf(candidates []*layout) say.Text {
	var names []say.Text
	for _, l := range candidates {
		names = append(names, l.word())
	}
	return say.Text{English: strings.Join(say.Each(names, say.English), " or "), Japanese: strings.Join(say.Each(names, say.Japanese), "」か「")}
}
