package table

import (
	"encoding/csv"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"pgregory.net/rapid"

	"kaban/internal/say"
)

func TestDatesThatMeanOneDay(t *testing.T) {
	for _, cell := range []string{
		"2025-04-01", "2025/4/1", "2025.4.1", "20250401", "2025年4月1日", "２０２５年４月１日", "　2025/04/01 ", "2025/4/1 0:00", "2025-04-01T00:00:00",
		"2025年4月1日(火)", "令和7年4月1日", "令和 7年 4月 1日", "㋿7年4月1日", "R7.4.1", "r07/04/01", "平成37年4月1日", "45748", "45748.0", "1 Apr 2025", "April 1, 2025",
	} {
		if got, err := ParseDate(cell); err != nil || got.Format(time.DateOnly) != "2025-04-01" {
			t.Errorf("%q: %v, %v", cell, got, err)
		}
	}
	for cell, want := range map[string]string{"令和元年5月1日": "2019-05-01", "H31.4.30": "2019-04-30", "3/31/2026": "2026-03-31", "31.3.2026": "2026-03-31"} {
		if got, err := ParseDate(cell); err != nil || got.Format(time.DateOnly) != want {
			t.Errorf("%q: %v, %v", cell, got, err)
		}
	}
}

func TestDoubtfulDatesAreRefused(t *testing.T) {
	for _, cell := range []string{"", "3/4/2025", "25/4/1", "7.4.1", "4月1日", "2025", "2025/4", "202504", "2025-02-29", "R0.4.1", "45748.5", "2025-03-31T15:00:00Z", "########"} {
		if got, err := ParseDate(cell); err == nil {
			t.Errorf("%q was read as %v", cell, got)
		}
	}
}

func TestWhatASpreadsheetWouldRetypeIsProtected(t *testing.T) {
	for _, text := range []string{"007", "1-2", "1/2", "1E5", "12:30", "=1+1", "＝A1", "+81", "-x", "@sum", "'a", "true", "Mar-1", "2-jan", "4月1日", "R7.4.1", "１２", "(5)", "5%"} {
		if !strings.HasPrefix(AsText(text), `="`) {
			t.Errorf("%q is left bare", text)
		}
	}
	for _, text := range []string{"", "std-a", "a-2-1", "s1", "2年1組", "山田 花子", "math", "May", "post=trainee"} {
		if AsText(text) != text {
			t.Errorf("%q became %s", text, AsText(text))
		}
	}
}

func TestProtectedTextReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := Trim(rapid.StringOf(rapid.RuneFrom([]rune(`="'+-,;01a山 &`))).Draw(t, "text"))
		var file strings.Builder
		if err := csv.NewWriter(&file).WriteAll([][]string{{"id", "name"}, {"x", AsText(text)}}); err != nil {
			t.Fatal(err)
		}
		rows, err := ReadFile(fstest.MapFS{"t": {Data: []byte(file.String())}}, "t", []Column{{Name: "id"}, {Name: "name"}})
		if err != nil || len(rows) != 1 || rows[0].Text("name") != text {
			t.Fatalf("%q: %v, %v", file.String(), rows, err)
		}
	})
}

func TestRawKeepsLineEndsAndRowsKeepTheirLines(t *testing.T) {
	rows, err := ReadFile(fstest.MapFS{"t": {Data: []byte("a,b\r\n\r\n1,\" x\r\ny\"\r\n2,z\r\n")}}, "t", []Column{{Name: "a"}, {Name: "b"}})
	if err != nil || len(rows) != 2 || rows[0].Raw("b") != " x\r\ny" || rows[0].Line() != 3 || rows[1].Line() != 5 {
		t.Errorf("%v, %v", rows, err)
	}
}

func TestTooManyCellsAreRefused(t *testing.T) {
	_, err := Load(fstest.MapFS{"t": {Data: []byte(strings.Repeat(",", maxFileCells+1))}}, "t")
	if err == nil || !strings.Contains(err.Error(), "20 million cells") {
		t.Error(err)
	}
}

func TestUserDefinedCharactersAreRead(t *testing.T) {
	const name, river = "\x8E\x81\x96\xBC", "\x90\xEC" // 氏名, 川
	// 0x88F0 is 芋, whose second byte starts no character.
	got, err := decode([]byte(name + "\n\xF0\x40" + river + "\xF0\x80\xF1\x40\xF9\xFC\x88\xF0A"))
	if want := "氏名\n\uE000川\uE03F\uE0BC\uE757芋A"; err != nil || got != want {
		t.Errorf("%+q, %v", got, err)
	}
}

func TestAByteThatCannotBeReadNamesItsRow(t *testing.T) {
	for _, data := range []string{"\x8E\x81\x96\xBC\r\na\r\n\x90\xEC\x85\x40\r\n", "\xFF\xFEa\x00\n\x00b\x00\n\x00\x00\xD8c\x00"} {
		if _, err := decode([]byte(data)); err == nil || !strings.Contains(err.Error(), "row 3") || !strings.Contains(say.Of(err).Japanese, "3行目") {
			t.Errorf("%q: %v", data, err)
		}
	}
	if got, err := decode([]byte("\xFF\xFEa\x00\xFD\xFF")); err != nil || got != "a\uFFFD" {
		t.Errorf("a lost character in UTF-16: %q, %v", got, err)
	}
}
