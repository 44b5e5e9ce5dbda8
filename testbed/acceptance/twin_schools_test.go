//go:build unix

package acceptance

import (
	"fmt"
	"image"
	"image/png"
	"strings"
	"testing"

	"kaban/internal/davtest"
	"kaban/internal/officetest"
)

// twinReader is a user with a student of their own, whose repository differs between two
// installations only in what that user may not see. The teacher "home" writes everywhere.
type twinReader struct {
	user, student string
	// relation is the user's row in the roster, after their id.
	relation string
	// folder is where they read, and hidden where they see nothing that is saved today.
	folder, hidden string
	masked, writes bool
	// only, if set, has the names to ask about, between spaces.
	only string
}

const thisSchoolYear = "2019-04-01,2020-03-31"

var twinReaders = []twinReader{
	{"officer", "s1", "manage,high,," + thisSchoolYear, "ePortfolio", "Personal", true, false, ""},
	{"math", "s2", "teach,c-s2,math," + thisSchoolYear, "Record/2019/math", "Personal", false, true, ""},
	{"former", "s3", "teach,c-s3,math,2019-04-01,2019-08-31", "Record/2019/math", "Record/2019/math", false, false, ""},
	{"deputy", "s4", "belong,c-s4,," + thisSchoolYear, "ePortfolio", "Record/2019/math", false, true, ""},
	{"s5", "s5", "", "ePortfolio", "Personal", false, true, ""},
}

// secretOf differs between the twins in its text and its length.
func secretOf(twin int) string { return "secret" + strings.Repeat(fmt.Sprint(twin), 3+20*twin) }

// textFor returns a file that reads the same in both twins.
func (r twinReader) textFor(twin int) string {
	if r.masked {
		return "seen <mask>" + secretOf(twin) + "</mask>"
	}
	return "seen <mask>in both</mask>"
}

func twoPixels(left, right byte) string {
	var file strings.Builder
	_ = png.Encode(&file, &image.Gray{Pix: []byte{left, right}, Stride: 2, Rect: image.Rect(0, 0, 2, 1)}) // a Builder cannot fail
	return file.String()
}

func leftHalf(tag string) string {
	return `{"regions": [{"page": 1, "right": 0.5, "bottom": 1, "tag": "` + tag + `"}]}`
}

// startTwin runs one installation. "other" is in every class, and only home has "sink".
func startTwin(t testing.TB, twin int) *bed {
	classes, teachers, students := "id,name,school\nc-sink,0組,north\n", "id,name\nhome,担任\nnurse,養護\n", "id,name\nother,Other\nsink,Sink\n"
	relations := "person,relation,target,subject,from,to\nsink,belong,c-sink,," + thisSchoolYear + "\nhome,belong,c-sink,," + thisSchoolYear + "\ns1,choice,high,," + thisSchoolYear + "\n"
	files := "student,path,modified,content\n"
	for _, r := range twinReaders {
		classes += fmt.Sprintf("c-%s,組%[1]s,north\n", r.student)
		students += fmt.Sprintf("%s,生徒\n", r.student)
		for _, row := range []string{r.student + ",belong,%s,", "other,belong,%s,", "home,belong,%s,", "home,teach,%s,math"} {
			relations += fmt.Sprintf(row, "c-"+r.student) + "," + thisSchoolYear + "\n"
		}
		if r.relation != "" {
			teachers, relations = teachers+r.user+",先生\n", relations+r.user+","+r.relation+"\n"
		}
		files += fmt.Sprintf("%s,%s/july.txt,2019-07-01,%s\n%[1]s,Record/2018/math/july.txt,2018-07-01,seen <mask>%[4]s</mask>\n", r.student, r.folder, r.textFor(twin), secretOf(twin))
		if twin == 1 && r.hidden == "Personal" {
			files += r.student + "," + misspelt + "/a.txt,2019-07-01,secret\n"
		}
	}
	b := startBed(t, "--today", "2019-12-14", "--scenario", writeFiles(t, "schools.csv", "id,name\nnorth,北中学校\nhigh,高校\n",
		"classes.csv", classes, "teachers.csv", teachers, "students.csv", students, "relations.csv", relations, "files.csv", files))
	b.publishChanged("chart.net", chartNet, "all.alfa", chartForDeputy)
	if twin == 1 {
		fire(b.viaGateway("home", "s4"), "chart", "edit", "reason", secretOf(twin)).Is(200)
	}
	for _, r := range twinReaders {
		r.addWhatDiffers(b, twin)
	}
	return b
}

// misspelt is a folder such as an earlier release let anyone make.
const misspelt = "Personal/Health"

// chartForDeputy lets the deputy edit in a shared instance, but not watch it.
const chartForDeputy = `namespace Twin { import Attributes.*
	policyset all { apply permitOverrides  Kaban.schoolRecords  chart }
	policy chart { target clause workflow == "chart"  apply permitOverrides
		rule { permit target clause subjectId == "home" clause actionId == "fire" or actionId == "watch" }
		rule { permit target clause subjectId == "deputy" clause workflowTransition == "edit" } } }`

// names returns what requests are about: every name that either twin has or had, and some that neither has.
func (r twinReader) names() []string {
	if r.only != "" {
		return strings.Fields(r.only)
	}
	names := []string{"", r.folder, r.hidden, "Record/2018/math/july.txt"}
	for _, name := range []string{"july.txt", "a.txt", "photo.png", "mine.txt", "binned", "absent", "deleted.txt", "dropped", "withdrawn.txt", "refiled.txt", "secret1.txt"} {
		names = append(names, r.folder+"/"+name)
	}
	return append(names, r.hidden+"/hidden.png", r.hidden+"/hidden", misspelt)
}

func (r twinReader) addWhatDiffers(b *bed, twin int) {
	home, secret := b.viaGateway("home", r.student), secretOf(twin)
	there, hidden := home.In(r.folder), home.In(r.hidden)
	if r.masked && twin == 1 {
		there.Put("a.txt", secret).Is(201)
	}
	there.Put("a.txt", "the first").Is(201, 204)
	there.Put("a.txt", r.textFor(twin)).Is(204)
	shade, tag := byte(0), "face"
	if r.masked {
		shade, tag = byte(200*twin), secret
	}
	there.Put("photo.png", twoPixels(shade, 9)).Is(201)
	setMarks(there, "photo.png", leftHalf(tag)).Is(204)
	if r.user == r.student {
		there.Put("report.docx", officetest.Word(officetest.Picture("a.png", ""), officetest.Part{Kind: "image", Name: "a.png", Content: twoPixels(1, 2)})).Is(201)
	}

	if r.masked {
		for name, content := range inEachFormat("seen <mask>" + secret + "</mask> after") {
			there.Put(name, content).Is(201)
		}
	}

	// A student is told of each reading, so both twins have this one.
	misfiled := fmt.Sprint("secret", twin, ".txt")
	there.Put(misfiled, secret).Is(201)
	there.Do("MOVE", misfiled, "", "Destination", b.viaGateway("home", "sink").URL("Personal/"+r.student)).Is(201)
	if twin == 0 {
		return
	}

	hidden.Do("MKCOL", "hidden", "").Is(201)
	hidden.Put("hidden/a.txt", secret).Is(201)
	hidden.Put("hidden.png", secret).Is(201)
	hidden.Raw("PUT", hidden.URL("hidden.png")+"?marks", leftHalf("secret"), "If-Match", hidden.Put("hidden.png", twoPixels(1, 2)).Header.Get("ETag")).Is(204)
	hidden.Do("PROPPATCH", "hidden.png", davtest.SetProperty("note", secret)).Is(207)
	hidden.Lock("hidden.png", davtest.LockBody)

	there.Do("MKCOL", "dropped", "").Is(201)
	for _, name := range []string{"deleted.txt", "dropped/a.txt", "refiled.txt"} {
		there.Put(name, "an earlier "+secret).Is(201)
		there.Put(name, secret).Is(204)
	}
	there.Do("DELETE", "deleted.txt", "").Is(204)
	there.Do("DELETE", "dropped", "").Is(204)
	there.Do("MOVE", "refiled.txt", "", "Destination", hidden.URL("hidden/refiled.txt")).Is(201)
	for _, name := range []string{"withdrawn.txt", "a.txt"} {
		there.Put(name, secret).Is(201, 204)
		there.Raw("DELETE", there.URL(name)+"?withdraw", "").Is(200)
	}
	if !r.writes {
		there.Do("PROPPATCH", "july.txt", davtest.SetProperty("note", secret)).Is(207)
		there.Lock("july.txt", davtest.LockBody)
	}
	if own := b.viaGateway(r.student, r.student); r.user != r.student && r.folder == "ePortfolio" {
		own.Raw("PUT", own.URL("ePortfolio/a.txt")+"?share=nurse&until=2020-01-31", "").Is(204)
	}
}
