//go:build linux && integration

package acceptance

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/xuri/excelize/v2"

	"kaban/internal/davtest"
	"kaban/internal/neo4jtest"
	"kaban/node/roster"
)

// writeClassList saves a year's 180 pupils, a sheet for each class. An id is the year of entry and a number.
func writeClassList(t *testing.T, path string, year int, mistyped map[string]string) {
	book := excelize.NewFile()
	family, given := strings.Fields("青空 海野 星川 虹村 雲井 月岡 花園 森下 泉谷 朝日 雪村 風間 光岡 緑川 若草"), strings.Fields("葵 蓮 凛 湊 陽 結 樹 澪 颯 紬 翠 律 楓 碧 杏 匠")
	for class := range 6 {
		grade, number := class/2+1, class%2+1
		sheet := fmt.Sprintf("%d年%d組", grade, number)
		must(book.NewSheet(sheet))
		check(t, book.SetSheetRow(sheet, "A1", &[]string{fmt.Sprintf("令和%d年度　%s　名簿", year-2018, sheet)}))
		check(t, book.SetSheetRow(sheet, "A3", &[]string{"出席番号", "学籍番号", "氏　名", "性別", "生年月日"}))
		for seat := 1; seat <= 30; seat++ {
			entered, serial := year-grade+1, (number-1)*30+seat
			id, nth := fmt.Sprintf("%d%04d", entered%100, serial), entered%4*60+serial-1
			if wrong, is := mistyped[id]; is {
				id = wrong
			}
			check(t, book.SetSheetRow(sheet, fmt.Sprintf("A%d", seat+3), &[]string{fmt.Sprint(seat), id, family[nth%15] + "　" + given[nth/15], "女", "2013/5/17"}))
		}
	}
	check(t, book.DeleteSheet("Sheet1"))
	check(t, book.SaveAs(path))
}

func TestASchoolsYearByTheManualsLines(t *testing.T) {
	t.Run("embedded", func(t *testing.T) { liveSchoolYear(t) })
	t.Run("Neo4j", func(t *testing.T) { liveSchoolYear(t, "--graph", neo4jtest.Start(t).URL()) })
}

func liveSchoolYear(t *testing.T, flags ...string) {
	// A testbed has a node for each student of its scenario, and only a testbed's date can be set.
	flags = append(flags, "--scenario", writeFiles(t, "schools.csv", "id,name\nume,うめ小学校\n", "classes.csv", "id,name,school\nu1,1年,ume\n",
		"teachers.csv", "id,name\nother,他校\n", "students.csv", "id,name\na,甲\nb,乙\n", "relations.csv", "person,relation,target,from,to\nother,belong,u1,2026-04-01,\n"))
	office, b := t.TempDir(), startBed(t, append(flags, "--today", "2026-04-08")...)
	wakeOn := func(day string) {
		b.up.stop(syscall.SIGINT)
		b = startBedIn(b.folder, append(flags, "--today", day)...)
	}
	sections := map[string]string{}
	for section := range strings.SplitSeq(string(must(os.ReadFile(filepath.Join(sourceRoot, "docs/administrators/school-year.md")))), "\n## ") {
		heading, _, _ := strings.Cut(section, "\n")
		sections[heading] = section
	}
	follow := func(heading string) { b.followGuide(sections[heading], office) }
	const password, address, math = "a password for the year", "Personal/住所.txt", "Record/2026/数学/test.txt"
	as := func(user, pupil string) davtest.Client {
		return davtest.Client{T: t, Base: b.Gateway + "/students/" + pupil + "/", User: user, Password: password}
	}
	saves := func(user, pupil, path string) {
		t.Helper()
		as(user, pupil).Put(path, scored).Is(201)
	}

	writeClassList(t, filepath.Join(office, "名簿.xlsx"), 2026, map[string]string{"260002": "260902"})
	follow("Set up")
	typed := 0
	for _, table := range must(filepath.Glob(filepath.Join(office, "school", "*"))) {
		typed += strings.Count(string(must(os.ReadFile(table))), "\n") - 1
	}
	if invited := strings.Count(string(must(os.ReadFile(filepath.Join(office, "invitations.csv")))), "架空"); typed != 22 || invited != 15 {
		t.Errorf("%d typed rows, %d teachers", typed, invited)
	}
	for _, user := range strings.Fields("t01 t02 t03 t05 t10 t11 t14 t15 260902 240001") {
		b.runWith(password+"\n", "account", "password", user)
	}
	saves("t01", "260001", address)
	saves("t01", "260902", address)
	saves("t05", "240001", address)
	saves("t10", "260902", math)
	saves("t11", "250001", math)
	saves("t14", "240060", "Personal/health/検診.txt")
	saves("260902", "260902", "ePortfolio/作文.txt")
	saves("240001", "240001", "ePortfolio/作文.txt")
	as("t15", "260902").Get(math).Reads(scored)
	as("t02", "260001").Get(address).Is(404)

	follow("A transfer")
	as("t01", "260001").Get(address).Reads(scored)
	as("t02", "260001").Get(address).Is(404)
	wakeOn("2027-03-15")
	as("t01", "260001").Get(address).Is(404)
	as("t02", "260001").Get(address).Reads(scored)

	follow("A corrected id")
	awaitStatus(as("t01", "260002"), address, 200)
	as("260002", "260002").Get("ePortfolio/作文.txt").Reads(scored)
	as("t01", "260902").Get(address).Is(404)
	expectIn(t, strings.Join(b.readersOf("260002"), " "), "t15")

	as("t11", "250001").Get(math).Reads(scored)
	follow("A retracted row")
	awaitStatus(as("t11", "250001"), math, 404)
	as("t15", "250001").Get(math).Reads(scored)

	writeClassList(t, filepath.Join(office, "新名簿.xlsx"), 2027, nil)
	check(t, os.WriteFile(filepath.Join(office, "担当表.csv"), must(os.ReadFile(filepath.Join(office, "school", "担当表.csv"))), 0o600))
	follow("April")
	as("t01", "260002").Get(address).Reads(scored)
	as("t03", "260002").Get(address).Is(404)
	as("t05", "240001").Get(address).Reads(scored)
	as("t01", "270001").Put(address, scored).Is(403)
	wakeOn("2027-04-01")
	as("t01", "260002").Get(address).Is(404)
	as("t03", "260002").Get(address).Reads(scored)
	as("t10", "260002").Get(math).Reads(scored)
	as("t11", "260002").Get(math).Reads(scoredMasked)
	as("t11", "250001").Get(math).Is(404)
	saves("t01", "270001", address)
	saves("t14", "270001", "Personal/health/検診.txt")

	if leavers := decoded[[]roster.Leaver](t, b.run("roster", "leavers", "--json")); len(leavers) != 60 {
		t.Errorf("%d leavers", len(leavers))
	}
	as("240001", "240001").Get("ePortfolio/作文.txt").Reads(scored)
	follow("Graduation")
	awaitStatus(as("240001", "240001"), "ePortfolio/作文.txt", 401)
	as("t05", "240001").Get(address).Is(404)
	as("t15", "240001").Get(address).Is(404)
	as("260002", "260002").Get("ePortfolio/作文.txt").Reads(scored)
	b.expectClean()
}
