//go:build integration

package roster

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestLibreOffice(t *testing.T) {
	if _, err := exec.LookPath("soffice"); err != nil {
		t.Fatalf("this test needs LibreOffice Calc: %v", err)
	}
	profile := "-env:UserInstallation=file://" + filepath.ToSlash(t.TempDir())
	convert := func(t *testing.T, format string, args ...string) (dir string) {
		dir = t.TempDir()
		if output, err := exec.CommandContext(t.Context(), "soffice", append([]string{profile, "--headless", "--convert-to", format, "--outdir", dir}, args...)...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return dir
	}
	want, book := awkwardSchool(t).Known, filepath.Join(t.TempDir(), "book.xlsx")
	check(t, Export(book, want, Japanese))

	t.Run("shows the workbook's cells as they were written", func(t *testing.T) {
		const everySheetAsShown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"
		dir := convert(t, everySheetAsShown, book)
		for _, entry := range must(os.ReadDir(dir)) {
			check(t, os.Rename(filepath.Join(dir, entry.Name()), filepath.Join(dir, strings.TrimPrefix(entry.Name(), "book-"))))
		}
		schoolFrom(t, dir).is(want)
	})
	t.Run("saves the workbook again", func(t *testing.T) {
		schoolFrom(t, filepath.Join(convert(t, "xlsx", book), "book.xlsx")).is(want)
	})
	t.Run("saves a class list, a grid and the template", func(t *testing.T) {
		lists, template := files{"名簿.csv": listText, "担当.csv": gridText}.folder(t), filepath.Join(t.TempDir(), "template.xlsx")
		check(t, Template(template, Japanese))
		fromText, s := sakuraSchool(t), sakuraSchool(t)
		fromText.imports(lists, false)
		dir := convert(t, "xlsx", "--infilter=CSV:44,34,76,1,,1041,false,true", filepath.Join(lists, "名簿.csv"), filepath.Join(lists, "担当.csv"))
		s.imports(filepath.Join(dir, "名簿.xlsx"), false)
		s.imports(filepath.Join(dir, "担当.xlsx"), false)
		s.imports(filepath.Join(convert(t, "xlsx", template), "template.xlsx"), false)
		s.is(fromText.Known)
	})
	t.Run("makes workbooks of the CSV files", func(t *testing.T) {
		const detectingDatesAndFormulas = "--infilter=CSV:44,34,76,1,,1041,false,true,false,false,false,0,true"
		exported, s := t.TempDir(), emptySchool(t)
		check(t, Export(exported, want, English))
		dir := convert(t, "xlsx", append([]string{detectingDatesAndFormulas}, must(filepath.Glob(filepath.Join(exported, "*")))...)...)
		for _, l := range layouts {
			s.imports(filepath.Join(dir, l.names[0]+".xlsx"), false)
		}
		s.is(want)
	})
}
