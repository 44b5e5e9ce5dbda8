package roster

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/classname"
	"kaban/node/roster/internal/ids"
)

// listed is a pupil's line on a class list.
type listed struct {
	class  string
	number int // or unnumbered
}

const unnumbered = -1

var (
	totals  = regexp.MustCompile(`^((男子?|女子?|男女|学級|学年|全校|在籍|児童|生徒|\d+年(\w+組)?)?(合計|総計|小計|計|人数|総数|数)|男子?|女子?|在籍|以上|以下余白|total|boys|girls)?[:(]?(\d+[名人]?\)?[、,/・]?)?$`)
	counts  = regexp.MustCompile(`^((男子?|女子?|合?計|在籍数?|total|boys|girls):?\d+[名人]?[、,/・()]*)+$`)
	remark  = regexp.MustCompile(`^([※*＊●○■◆☆★]|\(?注[)意:\d]|備考|(副?担任|作成|印刷|出力|更新|printed)|[^:]{1,12}:)|現在\)?$|名簿|一覧|年度`)
	asciiID = regexp.MustCompile(`^[\w.@+-]+$`)
	// markedID is a pupil's that someone has flagged, as ※260004.
	markedID = regexp.MustCompile(`^\W ?[\w.@+-]+$`)
	fraction = regexp.MustCompile(`^\d+\.0+$`)
	plainID  = regexp.MustCompile(`^[\w.@+-]*\d[\w.@+-]*$`)
)

// isTotal reports whether a row only counts pupils.
func isTotal(row table.Row) bool {
	worded := false
	for _, cell := range row.Cells() {
		key := table.Key(cell)
		if !totals.MatchString(key) && !counts.MatchString(key) && key != "名" && key != "人" {
			return false
		}
		worded = worded || strings.Trim(key, "0123456789.男女") != ""
	}
	return worded || row.Text("id") == "男" || row.Text("id") == "女"
}

// isCaption reports whether a row is a title or a remark, which is told by its first cell.
func isCaption(row table.Row) bool {
	cells := row.Cells()
	first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	isNamed := row.Text("name") != ""
	if first < 0 || isNamed && asciiID.MatchString(row.Code("id")) && classname.InTitle(row.Text("id")) == (classname.Name{}) {
		return false
	}
	if remark.MatchString(table.Key(cells[first])) {
		return !isNamed || !markedID.MatchString(row.Code("id"))
	}
	// In a column of classes, or of ids such as 1-2, a class is no caption unless it stands alone.
	alone := !slices.ContainsFunc(cells[first+1:], func(cell string) bool { return cell != "" })
	inData := slices.Contains([]string{"grade", "section", "class"}, row.ColumnAt(first)) || plainID.MatchString(table.Key(cells[first]))
	return classname.InTitle(cells[first]) != classname.Name{} && (alone || !inData || row.Text("name") == "" && row.Text("id") == "")
}

func isPupilAboveHeader(row table.Row) bool {
	return plainID.MatchString(row.Code("id")) && row.Text("name") != "" && !isTotal(row) && !isCaption(row) &&
		!slices.ContainsFunc(row.Cells(), func(cell string) bool {
			return strings.HasSuffix(table.Key(cell), ":") || slices.Contains([]string{"学年", "年", "組", "担任", "年度"}, table.Key(cell))
		})
}

func (r *reader) classList(l list) {
	titles := l.sections[0].Above
	for _, row := range titles {
		if isPupilAboveHeader(row) {
			r.report.Add(row.Refused(table.ErrAboveHeader))
		}
	}
	titled, titleErr := l.titled(titles)
	r.lists.titles = append(r.lists.titles, heading{l.label, titleOf(titles...) + " " + l.name + " " + l.file})
	var schools []string
	var skipped []say.Text
	for _, section := range l.sections {
		var pupils []table.Row
		var captions []classname.Name
		var captionErrs []error
		for _, row := range section.Rows {
			switch {
			case isTotal(row):
				skipped = append(skipped, say.Both("%d", "%d", row.Line()))
			case isCaption(row):
				skipped = append(skipped, say.Both("%d", "%d", row.Line()))
				// A remark such as "※1年2組へ転出" starts no class.
				if name := classname.InTitle(titleOf(row)); name != (classname.Name{}) && !strings.ContainsAny(titleOf(row), "※*＊注") {
					if titled, titleErr = name.Or(classname.Name{Grade: titled.Grade}), nil; name.IsWord() {
						titled = name
					}
				}
			case row.Text("id") == "" && row.Text("name") == "" && row.Text("kana") == "": // a line that is only numbered
			default:
				pupils, captions, captionErrs = append(pupils, row), append(captions, titled), append(captionErrs, titleErr)
			}
		}
		section.CheckHeader(pupils, r.report)
		table.FillDittos(pupils, r.report, "grade", "section", "class", "school", "family name", "family kana")
		classes := r.classesOf(pupils)
		for i, row := range pupils {
			row.Check(r.report)
			if school := table.Key(row.Text("school")); school != "" && !slices.Contains(schools, school) {
				if schools = append(schools, school); len(schools) == 2 {
					r.report.Add(row.Wrong("school", say.Error("the list is of several schools; import each one's by itself", "複数の学校が入っています。学校ごとに分けて取り込んでください")))
				}
				r.lists.titles = append(r.lists.titles, heading{l.label, row.Text("school")})
			}
			r.listedPupil(row, r.classFor(row, classes[i], captions[i], captionErrs[i]))
		}
	}
	if len(skipped) > 0 {
		r.report.Note(say.Both("%s: these rows are taken for titles, totals or remarks, not pupils: %s", "%s: %s行目は表題、合計、注記とみなし、児童生徒としては読み込みません", l.label, say.Join(skipped)))
	}
}

func (r *reader) listedPupil(row table.Row, class string) {
	number, err := unnumbered, error(nil)
	if row.Has("number") {
		number, err = attendanceNumber(row.Code("number"))
		r.report.Add(row.Wrong("number", err))
	}
	if row.Text("id") == "" {
		r.report.Add(row.Wrong("id", say.Error("it is empty; every pupil needs an id", "空欄です。すべての児童生徒に ID（学籍番号）が必要です")))
		return
	}
	named, known := r.ids.Find(ids.Student, row.Code("id"))
	if !known && fraction.MatchString(row.Code("id")) {
		r.report.Add(row.Wrong("id", say.Error("%q looks like an id that a program has made a number; format the column as text and type it again",
			"「%s」は、数値として保存された ID のようです。列の書式を「文字列」にして入力し直してください", row.Code("id"))))
		return
	}
	id, earlier := named.ID, r.lists.places[named.ID]
	if first, twice := r.lists.firstRows[id]; !twice {
		r.student(row)
		pupil := &r.roster.Students[len(r.roster.Students)-1]
		id, pupil.Kana = pupil.ID, cmp.Or(pupil.Kana, r.students[pupil.ID].Kana)
		r.lists.firstRows[id] = row
	} else if table.Key(first.Text("name")) != table.Key(row.Text("name")) || len(earlier) > 0 && class != "" && !r.mayShare(earlier, class) {
		r.report.Add(row.Wrong("id", say.Error("%q is also in %s", "「%s」は %s にもあります", row.Code("id"), first.Place())))
		return
	}
	if class == "" {
		return
	}
	if len(r.lists.places[id]) == 0 {
		r.lists.pupils = append(r.lists.pupils, id)
	}
	r.lists.places[id] = append(r.lists.places[id], listed{class, number})
	if other, taken := r.lists.numbered[listed{class, number}]; taken && number > 0 {
		r.report.Note(say.Both("%s: %s and %s both have the number %d", "%s: %s と %s の出席番号が、どちらも%d番です", row.Place(), other, id, number))
	}
	r.lists.numbered[listed{class, number}] = id
}

// mayShare reports whether a pupil can be in class too. One in a support class such as ひまわり is also in a class of their grade.
func (r *reader) mayShare(earlier []listed, class string) bool {
	isSupport := func(id string) bool { return classNameOf(r.classes[id]).IsWord() }
	return len(earlier) == 1 && isSupport(earlier[0].class) != isSupport(class)
}

func errNoIDs(l list) error {
	return say.Error("%s: this class list needs a column of ids, headed 学籍番号 or 生徒ID. A name or a number in the class does not tell who a pupil is from one year to the next",
		"%s: この名簿には ID の列が必要です。「学籍番号」か「生徒ID」という見出しの列を加えてください。氏名や出席番号では、年度をまたいで本人を特定できません", l.label)
}

func (r *reader) belongOf(pupil string, place listed) graph.Relation {
	return graph.Relation{Person: pupil, Kind: graph.Belong, Target: place.class, Period: r.lists.period, Year: r.lists.year, Number: max(place.number, 0)}
}
