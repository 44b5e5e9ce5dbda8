//go:build linux && integration

package acceptance

import (
	"regexp"
	"strings"
	"testing"

	"kaban/internal/davtest"
	"kaban/internal/neo4jtest"
	"kaban/internal/testkit"
)

const uuid = "7c1f0e52-0000-4b6d-8c20-5d1e4f7a9b03"

// exportedSet has a 数学 teacher, whose id is uuid, and a homeroom teacher. Each argument is a username and an address.
func exportedSet(t *testing.T, ofMaths, ofHomeroom string) string {
	return writeFiles(t,
		"manifest.csv", "propertyName,value\noneroster.version,1.2_JP\nfile.orgs,bulk\nfile.academicSessions,bulk\nfile.classes,bulk\nfile.users,bulk\nfile.enrollments,bulk\n",
		"orgs.csv", "sourcedId,status,name,type\nnorth,,北中学校,school\n",
		"academicSessions.csv", "sourcedId,status,startDate,endDate\ny,,2019-04-01,2020-03-31\n",
		"classes.csv", "sourcedId,status,title,classType,schoolSourcedId,termSourcedIds,subjects\nk,,数学A,scheduled,north,y,数学\nh,,1組,homeroom,north,y,\n",
		"users.csv", "sourcedId,status,enabledUser,role,givenName,familyName,username,email\n"+
			uuid+",,true,teacher,架空,森,"+ofMaths+"\nu2,,true,teacher,仮名,林,"+ofHomeroom+"\n"+
			"hana,,true,student,花子,山田,,home@school.example\nken,,true,student,健,渡辺,U2,home@school.example\n",
		"enrollments.csv", "sourcedId,status,classSourcedId,userSourcedId,role,beginDate,endDate,metadata.jp.shussekiNo\n"+
			"e1,,k,"+uuid+",teacher,,,\ne2,,h,u2,teacher,,,\ne3,,k,hana,student,,,\ne4,,h,hana,student,,,10\ne5,,h,ken,student,,,9\n")
}

func TestASchoolFromAnExportedSet(t *testing.T) {
	t.Run("embedded", func(t *testing.T) { testExportedSet(t) })
	t.Run("neo4j", func(t *testing.T) { testExportedSet(t, "--graph", neo4jtest.Start(t).URL()) })
}

func testExportedSet(t *testing.T, flags ...string) {
	content := `"` + strings.ReplaceAll(scored, `"`, `""`) + `"`
	b := startBed(t, append(flags, "--today", "2019-12-14", "--scenario", writeFiles(t,
		"students.csv", "id,name\nhana,山田 花子\nken,渡辺 健\n",
		"files.csv", "student,path,modified,content\nhana,Record/2018/算数/a.txt,2018-06-01,"+content+"\nhana,Record/2018/数量/a.txt,2018-06-01,"+content+"\n"))...)
	b.run("roster", "import", "--yes", exportedSet(t, "Mori,k.mori@school.example", "hayashi,"))
	expectIn(t, b.run("account", "invite", "K.MORI@school.example"), ",Mori\n")
	b.runWith("password of mori", "account", "password", "mori")
	b.runWith("password of hayashi", "account", "password", "HAYASHI")
	b.fails("several share that name", "account", "disable", "home@school.example")

	ways := []string{b.Gateway + "/students/hana/", b.Repositories["hana"].URL}
	expect := func(name, password string, status int) {
		t.Helper()
		for _, base := range ways {
			client := davtest.Client{T: t, Base: base, User: name, Password: password}
			testkit.Until(t, name+" at "+base, func() bool { return client.Get("Record/2018/算数/a.txt").Status == status })
		}
	}
	for _, name := range []string{uuid, "mORI", "K.Mori@school.example", `SCHOOL\mori`} {
		expect(name, "password of mori", 200)
		expect(name, "password of hayashi", 401)
	}
	expect("U2", b.Users["ken"], 401)
	expect("home@school.example", b.Users["hana"], 401)
	v := signedIn(t, b.Gateway, "MORI", "password of mori")
	v.get("/web/connect").Has("<code>Mori</code>")
	if log := b.run("audit", "--student", "hana", "--json"); !strings.Contains(log, uuid) || strings.Contains(strings.ToLower(log), "mori") {
		t.Error(log)
	}

	maths := davtest.Client{T: t, Base: ways[0], User: "mori", Password: "password of mori"}
	maths.Get("Record/2018/算数/a.txt").Reads(scoredMasked)
	maths.Get("Record/2018/数量/a.txt").Is(404)
	b.run("roster", "import", "--yes", writeFiles(t, "教科.csv", "教科,別名\n数学,数量\n"))
	testkit.Until(t, "the other name", func() bool { return maths.Get("Record/2018/数量/a.txt").Body == scoredMasked })
	maths.Put("Record/2018/数量/a.txt", "x").Is(403)
	maths.Put("Record/2019/数量/a.txt", "x").Is(403)
	maths.Lists("Record/2019/", "数学/")

	class := signedIn(t, b.Gateway, "hayashi", "password of hayashi").get("/web/browse", "path", "北中学校/1組 (2019)").Is(200)
	if !regexp.MustCompile(`(?s)No\. 9<.*>渡辺 健 \(ken\)<.*No\. 10<.*>山田 花子 \(hana\)<`).MatchString(class.Body) {
		t.Error(class.Body)
	}

	b.run("roster", "import", "--yes", exportedSet(t, "mori2,", "mori,hana@school.example"))
	maths.Get("Record/2018/算数/a.txt").Is(401)
	expect("mORI", "password of mori", 401)
	expect("mORI", "password of hayashi", 404)
	expect("mori2", "password of mori", 200)
	v.get("/web/browse").Is(200).Has("森 架空")
	b.run("account", "disable", "Mori2")
	expect("mori2", "password of mori", 401)
}
