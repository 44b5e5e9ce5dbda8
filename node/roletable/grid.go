package roletable

import (
	"cmp"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/policies/roles"
)

// tally counts the marks of some cells.
type tally [cross + 1]int

// crossIsYes holds where the letter x is the only mark: read as no, it would leave an empty table.
func (t tally) crossIsYes() bool { return t[cross] > 0 && t[yes]+t[no] == 0 }

func (g *grid) countMarks() (all tally) {
	for _, row := range g.rows {
		for _, i := range g.permissions {
			all[markOf(row.Text(i))]++
		}
	}
	return all
}

func (g *grid) read() (t roles.Table) {
	seen := map[string]int{}
	for _, i := range g.permissions {
		name := g.nameAt(g.header, i)
		if first, twice := seen[keyOf(name)]; twice {
			g.wrong(g.header, i, say.Error("the same permission is in column %d; keep one, or name them apart",
				"同じ権限が%d列目にもあります。一つにするか、名前を変えてください", first+1))
		}
		seen[keyOf(name)], t.Permissions = i, append(t.Permissions, name)
	}
	clear(seen)
	all := g.countMarks()
	for _, row := range g.rows {
		role := roles.Role{Name: g.nameAt(row, g.names), Has: g.marksOf(row, all.crossIsYes())}
		if first, twice := seen[keyOf(role.Name)]; role.Name == "" {
			g.wrong(row, g.names, say.Error("the role has no name",
				"役割の名前がありません"))
		} else if twice {
			g.wrong(row, g.names, say.Error("the role %q is in row %d too; keep one, or name them apart",
				"役割 %q は%d行目にもあります。一つにするか、名前を変えてください", role.Name, first))
		}
		seen[keyOf(role.Name)], t.Roles = row.Line, append(t.Roles, role)
	}
	g.checkGaps(all)
	g.checkCrosses(all)
	return t
}

// nameAt joins the lines of a wrapped cell.
func (g *grid) nameAt(row table.Record, position int) string {
	name := strings.Join(strings.FieldsFunc(row.Text(position), func(r rune) bool { return r == '\n' || r == '\r' || r == '\t' }), " ")
	if name != "" {
		g.wrong(row, position, cmp.Or(row.Mangled(position), roles.CheckName(name)))
	}
	return name
}

// keyOf is equal for names that a reader would take for the same.
func keyOf(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFC.String(width.Fold.String(name))), " "))
}

func (g *grid) marksOf(row table.Record, crossIsYes bool) (has []bool) {
	for _, i := range g.permissions {
		m, err := markOf(row.Text(i)), row.Mangled(i)
		if err == nil && m == unknown {
			err = say.Error("%.40q is neither yes nor no; write ○ or ×, and give a partial right a column of its own",
				"%.40q は○か×に直してください。一部だけの権限は、別の列にします", row.Text(i))
		}
		g.wrong(row, i, err)
		has = append(has, m == yes || m == cross && crossIsYes)
	}
	for i := range row.Cells {
		if row.Text(i) != "" && !g.known[i] {
			g.wrong(row, i, say.Error("the header names no permission here; name it, and put a cell with a separator in quotes",
				"この列の見出しに、権限の名前がありません。名前を入力してください"))
			break
		}
	}
	return has
}

// checkGaps finds the rows that look like a heading, a footnote or the end of a cut-off file.
// They cannot be told from a role where a blank is how the table says no.
func (g *grid) checkGaps(all tally) {
	var gaps []table.Record
	blanksElsewhere := all[blank]
	for _, row := range g.rows {
		if filled := g.marksIn(row); filled == 0 || len(row.Cells) <= g.permissions[len(g.permissions)-1] {
			gaps, blanksElsewhere = append(gaps, row), blanksElsewhere-(len(g.permissions)-filled)
		}
	}
	for _, row := range gaps {
		switch hasMarks := g.marksIn(row) > 0; {
		case blanksElsewhere > 0 || all[no]+all[cross] == 0 || all.crossIsYes():
			if !hasMarks {
				g.report.Note(say.Both("%s, row %d: %q has no marks, and is read as a role with no permission", "%s、%d行目: 「%s」には印がないので、権限のない役割として読み込みます", g.sheet, row.Line, row.Text(g.names)))
			}
		case hasMarks:
			g.wrong(row, len(row.Cells), say.Error("the row ends before it, as in a file that is cut short; give each permission a mark",
				"行が途中で終わっています。すべての権限に○か×を付けてください"))
		default:
			g.wrong(row, g.names, say.Error("%.40q alone has no marks; delete the row if it is a heading or a note, or fill it with ×",
				"%.40q の行にだけ○×がありません。見出しや注記なら行を削除し、役割なら×を付けてください", row.Text(g.names)))
		}
	}
}

func (g *grid) marksIn(row table.Record) (count int) {
	for _, i := range g.permissions {
		if row.Text(i) != "" {
			count++
		}
	}
	return count
}

// checkCrosses says how the letter x was read, and refuses it where it could mean either.
func (g *grid) checkCrosses(all tally) {
	switch {
	case all[cross] == 0:
	case all[yes] > 0:
		g.report.Note(say.Both("%s: the letter X is read as no, since the table has another mark for yes",
			"%s: ほかに「あり」の印があるので、英字の X は × と同じ「権限なし」として読み込みます", g.sheet))
	case all.crossIsYes():
		g.report.Note(say.Both("%s: the letter X is the only mark, so it is read as yes, and a blank as no; if X means no, write ○ for yes",
			"%s: 印が英字の X だけなので、X を「権限あり」、空欄を「権限なし」として読み込みます。X が「なし」の意味なら、「あり」の欄に ○ を入れてください", g.sheet))
	default:
		g.refuseCross()
	}
}

func (g *grid) refuseCross() {
	for _, row := range g.rows {
		for _, i := range g.permissions {
			if markOf(row.Text(i)) == cross {
				g.wrong(row, i, say.Error("beside a mark for no and none for yes, x could mean either; write ○ for yes and × for no",
					"x が「あり」か「なし」か分かりません。○と×で書いてください"))
				return
			}
		}
	}
}

func (g *grid) wrong(row table.Record, position int, err error) {
	if err == nil {
		return
	}
	column := fmt.Sprint(position + 1)
	if name := g.header.Text(position); name != "" {
		column += fmt.Sprintf(" %.40q", name)
	}
	g.report.Add(say.Error("%s, row %d, column %s: %v",
		"%s の%d行目、列 %s：%v", g.sheet, row.Line, column, err))
}
