//go:build linux && integration

package acceptance

import (
	"slices"
	"strings"
	"testing"

	"kaban/internal/davtest"
	"kaban/internal/officetest"
)

// The viewers and thumbnails of each format, for a masked reader. The PDF engine makes it too slow for every door.
func TestTwinsAnswerAlikeInEachFormat(t *testing.T) {
	reader := twinReaders[0]
	var sides [2]*twinSide
	for twin := range sides {
		b, secret := startTwin(t, twin), "<mask>"+secretOf(twin)+"</mask>"
		there := b.viaGateway("home", reader.student).In(reader.folder)
		picture := func(name string, shade byte) officetest.Part {
			return officetest.Part{Kind: "image", Name: name, Content: twoPixels(shade, 9)}
		}
		reader.only = ""
		for _, file := range [][2]string{
			{"a.docx", officetest.Word(officetest.Paragraph("seen "+secret)+officetest.Picture("seen.png", "")+officetest.Paragraph("<mask>")+
				officetest.Picture("hidden.png", secretOf(twin))+officetest.Paragraph("</mask>"), picture("seen.png", 1), picture("hidden.png", byte(200*twin)))},
			{"a.xlsx", officetest.Excel(officetest.Sheet("seen", `<sheetData><row r="1">`+officetest.Cell("A1", "seen")+officetest.Cell("B1", secret)+`</row></sheetData>`))},
			{"a.pdf", officetest.PDF("seen", "seen <mask>secret"+strings.Repeat("01"[twin:twin+1], 3)+"</mask>")},
			{"a.png", twoPixels(byte(200*twin), 9)},
			{"a.wav", silence},
		} {
			for range 2 { // the first becomes an earlier version
				there.Put(file[0], file[1]).Is(201, 204)
				setMarks(there, file[0], map[bool]string{true: leftHalf("face"), false: `{"regions": []}`}[file[0] == "a.png"]).Is(204)
			}
			b.viaGateway(reader.user, reader.student).In(reader.folder).Get(file[0]).Is(200)
			reader.only += " " + reader.folder + "/" + file[0]
		}
		sides[twin] = newTwinSide(b, reader)
	}
	run := &twinRun{nil, map[string]string{}, map[string]bool{}}
	for _, door := range allDoors(t) {
		if !slices.ContainsFunc([]string{"shown", "thumbnail", "/web/browse", "/web/version"}, func(word string) bool { return strings.Contains(door.name, word) }) {
			continue
		}
		samples := door.samples
		if door.name == "GET ?shown&picture" {
			for _, name := range []string{"2", "0,0,0,0,word/hidden.png", "0,0,0,0,word/media/image1.png", "0,0,0,0,word/media/image2.png"} {
				samples = append(samples, twinSample{target: "{url}?shown&picture=" + name})
			}
		}
		for _, sample := range samples {
			run.try(sides, door, sample, nil)
		}
		// A masked reader gets no earlier version, which may be from before its tags.
		if difference, opened := run.differences[door.name], run.opened[door.name]; difference != "" || opened == (door.name == "GET /web/version") {
			t.Errorf("%s (opened: %v): %s", door.name, opened, difference)
		}
	}
	officer := sides[1].repository.In(reader.folder)
	shown := func(name, query string) davtest.Response { return officer.Raw("GET", officer.URL(name)+query, "") }
	expectIn(t, shown("a.docx", "?shown").Is(200).Body, `"text":"seen "`, `{"masked":true}`, "image1.png")
	expectIn(t, shown("a.xlsx", "?shown").Is(200).Body, `"text":"seen"`, `{"masked":true}`)
	expectIn(t, shown("a.pdf", "?shown").Is(200).Body, `"pages":2`)
	shown("a.pdf", "?shown&picture=3").Is(415)
	shown("a.pdf", "?thumbnail").Is(200)
}

// silence is one second of sound.
var silence = "RIFF\x64\x1F\x00\x00WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00\x40\x1F\x00\x00\x40\x1F\x00\x00\x01\x00\x08\x00data\x40\x1F\x00\x00" + strings.Repeat("\x80", 8000)
