package roster

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/roster/internal/classname"
)

// duty is what a column of the teachers' grid gives those in it.
type duty struct {
	homeroom bool
	subjects []string
	post     string
	unheaded bool
}

func (d duty) isRead() bool { return d.homeroom || d.post != "" || len(d.subjects) > 0 }

var (
	notDuties      = regexp.MustCompile(`^(備考|メモ|摘要|教室|場所|no\.?|番号|男子?|女子?|合?計|notes?|remarks?|room|.*(人数|生徒数|児童数|在籍数?|主任|支援員))$`)
	secondHomeroom = regexp.MustCompile(`[(]?[\d①-⑳]+[)]?$`)
)

func (r *reader) grid(l list) {
	titles := l.sections[0].Above
	titled, titleErr := l.titled(titles)
	r.lists.titles = append(r.lists.titles, heading{l.label, titleOf(titles...) + " " + l.name + " " + l.file})
	for _, section := range l.sections {
		duties := r.dutiesIn(section.Header)
		var rows []table.Row
		for _, row := range section.Rows {
			if !r.postRow(row) && !isTotal(row) && !isGridCaption(row, duties) {
				rows = append(rows, row)
			}
		}
		table.FillDittos(rows, r.report, "grade", "section", "class")
		above := make([][]string, len(duties))
		for i, cells := range r.classesOf(rows) {
			row := rows[i]
			if !namesClass(row) {
				cells[len(cells)-1] = row.Cells()[0]
			}
			row.Check(r.report)
			r.gridRow(row, r.classFor(row, cells, classname.Name{Grade: titled.Grade}, titleErr), duties, above)
		}
	}
}

// isGridCaption reports whether a row is a title or a remark, with no teacher in it.
func isGridCaption(row table.Row, duties []duty) bool {
	cells := row.Cells()
	first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	return first < 0 || first < len(duties) && !duties[first].isRead() && remark.MatchString(table.Key(cells[first]))
}

func (r *reader) dutiesIn(header table.Row) []duty {
	cells := header.Cells()
	duties := make([]duty, len(cells))
	for i, cell := range cells {
		key, column := table.Key(cell), header.ColumnAt(i)
		switch {
		case column != "" && column != "homeroom" || i == 0 && !namesClass(header):
		case header.Record().Doubts[i].Merged:
			duties[i] = duties[i-1]
		case slices.Contains(homeroomWords, secondHomeroom.ReplaceAllString(key, "")):
			duties[i].homeroom = true
		case postOf(cell) != "":
			duties[i].post = postOf(cell)
		case cell == "":
			duties[i].unheaded = true
		case notDuties.MatchString(key):
			r.report.Note(say.Of(header.WrongAt(i, say.Error("it is not read", "この列は読み込みません"))))
		default:
			subjects, err := r.subjectsIn(subjectInHeader(cell), header.Place)
			for _, subject := range subjects {
				err = errors.Join(err, checkSubject(graph.Teach, subject))
			}
			r.report.Add(header.WrongAt(i, err))
			duties[i].subjects = subjects
		}
	}
	return duties
}

// subjectInHeader undoes the spacing and line breaks with which 国　語 is fitted to its column.
func subjectInHeader(cell string) string {
	words := strings.Fields(strings.TrimSuffix(width.Fold.String(cell), "担当"))
	if len(words) > 1 && !slices.ContainsFunc(words, func(word string) bool { return len(word) != len("国") || word[0] < 0x80 }) {
		return strings.Join(words, "")
	}
	return strings.NewReplacer("・ ", "・", " ・", "・").Replace(strings.Join(words, " "))
}

// postRow reads a row such as "養護教諭, 佐藤", and reports whether it was one.
func (r *reader) postRow(row table.Row) bool {
	cells := row.Cells()
	first := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
	if first < 0 || postOf(cells[first]) == "" || first > 0 && (row.ColumnAt(first) == "" || row.ColumnAt(first) == "homeroom") {
		return false
	}
	for i := first + 1; i < len(cells); i++ {
		teachers, err := r.teachersIn(cells[i])
		r.report.Add(row.WrongAt(i, err))
		for _, id := range teachers {
			r.lists.posts = append(r.lists.posts, heldPost{id, postOf(cells[first])})
		}
	}
	return true
}

// gridRow reads a class's teachers. above holds those of the row before, by column, and is updated.
func (r *reader) gridRow(row table.Row, class string, duties []duty, above [][]string) {
	record := row.Record()
	var homeroom []string
	// The homeroom teacher comes first, since another cell may say only 担任.
	for _, ofHomeroom := range []bool{true, false} {
		for i, d := range duties {
			if d.homeroom != ofHomeroom {
				continue
			}
			cell := record.Text(i)
			if !d.isRead() {
				if cell != "" && d.unheaded {
					r.report.Add(row.WrongAt(i, say.Error("it has no header; write 担任 or a subject above it", "見出しがありません。「担任」か教科名を書いてください")))
				}
				continue
			}
			var teachers []string
			var err error
			switch {
			case table.IsDitto(cell):
				teachers = above[i]
			case (record.Doubts[i].Merged || table.IsLeftDitto(cell)) && i > 0:
				teachers = above[i-1]
			case slices.Contains([]string{"担任", "学級担任", "homeroom"}, table.Key(cell)):
				teachers = homeroom
			default:
				if err = record.Mangled(i); err == nil {
					teachers, err = r.teachersIn(cell)
				}
				cell = ""
			}
			if cell != "" && len(teachers) == 0 {
				err = table.NothingToRepeat(cell)
			}
			r.report.Add(row.WrongAt(i, err))
			if above[i] = teachers; d.homeroom && row.ColumnAt(i) == "homeroom" {
				homeroom = teachers
			}
			r.give(d, class, teachers)
		}
	}
}

func (r *reader) give(d duty, class string, teachers []string) {
	for _, id := range teachers {
		relation := graph.Relation{Person: id, Kind: graph.Belong, Target: class, Period: r.lists.period, Year: r.lists.year}
		switch {
		case d.post != "":
			r.lists.posts = append(r.lists.posts, heldPost{id, d.post})
		case class == "":
		case d.homeroom:
			r.lists.duties = append(r.lists.duties, relation)
		default:
			for _, subject := range d.subjects {
				relation.Kind, relation.Subject = graph.Teach, subject
				r.lists.duties = append(r.lists.duties, relation)
			}
		}
	}
}
