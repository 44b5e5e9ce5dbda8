package roster

import (
	"maps"
	"strings"
	"testing"

	"kaban/enforce/graph"
)

var leastSDS = files{
	"orgs.csv":        "sourcedId,name,type,parentSourcedId\ncity,Example City,district,\nnorth,北中学校,school,city\n",
	"users.csv":       "sourcedId,username,givenName,familyName,password\nu1,sato@school.example,一郎,佐藤,hunter2\nu2,hana@school.example,,,\nu3,mum@family.example,母,山田,\n",
	"roles.csv":       "userSourcedId,orgSourcedId,role\nu1,north,Teacher\nu2,north,student\n",
	"classes.csv":     "sourcedId,orgSourcedId,title\nk,north,1年1組\n",
	"enrollments.csv": "classSourcedId,userSourcedId,role\nk,u1,teacher\nk,u2,student\n",
}

func (f files) without(names ...string) files {
	rest := maps.Clone(f)
	for _, name := range names {
		delete(rest, name)
	}
	return rest
}

func TestSchoolDataSyncWithItsRequiredFiles(t *testing.T) {
	s := emptySchool(t)
	plan := s.imports(leastSDS.with(files{"demographics.csv": "userSourcedId,sex\nu2,female\n"}).folder(t), false)
	expectNotes(t, plan, "the school year 2019", `"1年1組" is read as a homeroom`, "such as guardians", "demographics.csv is not read")
	s.has("u1", "belong k"+wholeYear)
	s.has("u2", "belong k"+wholeYear)
	s.signsIn(graph.SignInNames{ID: "u1", Username: "sato@school.example"})
	if k := s.Known; len(k.Schools) != 1 || len(k.Teachers) != 1 || len(k.Students) != 1 || k.Students[0].Name != "hana@school.example" {
		t.Errorf("%+v", k)
	}
	schoolFrom(t, oneFile(t, "sds.zip", leastSDS.zipped("export/"))).is(s.Known)

	s.Year = 2020
	s.imports(leastSDS.folder(t), false)
	s.has("u2", "belong k"+wholeYear, "belong k from 2020-04-01 to 2021-03-31")

	people := schoolFrom(t, leastSDS.without("classes.csv", "enrollments.csv").folder(t)).Known
	if len(people.Teachers) != 1 || len(people.Students) != 1 || len(people.Relations) != 0 {
		t.Errorf("%+v", people)
	}
}

func TestSchoolDataSyncWithSessionsCoursesAndRoles(t *testing.T) {
	s := emptySchool(t)
	plan := s.imports(leastSDS.with(files{
		"academicSessions.csv": "sourcedId,title,type,schoolYear,startDate,endDate\nA,前期,semester,2019,4/1/2019,9/20/2019\nB,後期,semester,2019,2019-09-21,2020-03-25\n",
		"courses.csv":          "sourcedId,orgSourcedId,title,subject\nm,north,数学,02\ne,north,English I,英語\n",
		"classes.csv":          "sourcedId,orgSourcedId,title,sessionSourcedIds,courseSourcedId\nk,north,1年1組,\"A,B\",m\nl,north,L,A,e\n",
		"users.csv":            "sourcedId,username,email\nu1,a,\nu2,b,b@school.example\nu3,c,\nu4,d,\n",
		"roles.csv": "userSourcedId,orgSourcedId,role,roleStartDate,roleEndDate\n" +
			"u1,north,lecturer,,2019-11-30\nu1,city,staff,,\nu2,north,student,5/1/2019,\nu3,north,nurse,,\nu4,north,teacher,,2019-03-31\n",
		"enrollments.csv": "classSourcedId,userSourcedId,role\nk,u1,lecturer\nl,u1,substitute\nk,u2,student\nk,u3,nurse\nl,u3,student\nl,u2,teacher\nk,u4,teacher\n",
	}).folder(t), false)
	s.has("u1", "teach k (数学) from 2019-04-01 to 2019-11-30", "teach l (英語) from 2019-04-01 to 2019-09-20")
	s.has("u2", "belong k from 2019-05-01 to 2020-03-25")
	s.has("u3")
	s.has("u4")
	s.signsIn(graph.SignInNames{ID: "u2", Username: "b", Email: "b@school.example"})
	expectNotes(t, plan, "the role nurse gives no relation", "u3 is a teacher, and cannot", "u2 is a student, and cannot", "the role of u4")
}

func TestWhatATitleMakesOfATeacher(t *testing.T) {
	for title, want := range map[string]string{
		"２年Ａ組": "belong k", "1-2": "belong k", "1年さくら組 学活": "belong k", "Homeroom": "belong k",
		"1年1組 数学": "teach k (数学)", "理科(3年2組)": "teach k (理科)", "2年 国語": "teach k (国語)",
		"1年数学A組": "teach k (1年数学A組)", "1年": "teach k (1年)", "1-2 技術/家庭": "teach k (技術・家庭)",
	} {
		schoolFrom(t, leastSDS.with(files{"classes.csv": "sourcedId,orgSourcedId,title\nk,north," + title + "\n"}).folder(t)).has("u1", want+wholeYear)
	}
	s, team := emptySchool(t), maps.Clone(leastSDS)
	team["users.csv"] += "u4,d,,,\n"
	team["roles.csv"] += "u3,north,teacher\nu4,north,teacher\n"
	team["enrollments.csv"] += "k,u3,teacher\nk,u4,teacher\n"
	expectNotes(t, s.imports(team.folder(t), false), "has 3 teachers, so they get no relation")
	s.has("u1")
	s.has("u2", "belong k"+wholeYear)
}

func TestDoubtfulSchoolDataSyncSetsAreRefused(t *testing.T) {
	classes := func(row string) files {
		return leastSDS.with(files{"classes.csv": "sourcedId,orgSourcedId,title,sessionSourcedIds,courseSourcedId\n" + row + "\n"})
	}
	for cause, set := range map[string]files{
		"School Data Sync set of v1":               {"School.csv": "SIS ID,Name\n", "Section.csv": "SIS ID\n", "Student.csv": "SIS ID\n", "StudentEnrollment.csv": "Section SIS ID,SIS ID\n"},
		"School Data Sync set of v2":               leastSDS.without("roles.csv").with(files{"users.csv": "sourcedId,orgSourcedIds,username,role\nu1,north,a,teacher\n"}),
		"School Data Sync set needs one roles.csv": leastSDS.without("roles.csv"),
		"needs one enrollments.csv":                leastSDS.without("enrollments.csv"),
		`there is no academic session "A"`:         classes("k,north,K,A,"),
		`courses.csv has no course "m"`:            classes("k,north,1年1組,,m"),
		`classes.csv has no class "k"`:             classes("l,north,L,,"),
		"could be day first or month first":        classes("k,north,K,A,").with(files{"academicSessions.csv": "sourcedId,startDate,endDate\nA,4/1/2019,3/2/2020\n"}),
		"it looks like roleEndDate":                leastSDS.with(files{"roles.csv": strings.Replace(leastSDS["roles.csv"], "role\n", "role,roleEndDat\n", 1)}),
	} {
		t.Run(cause, func(t *testing.T) { schoolFrom(t, leastSDS.folder(t)).refuses(set.folder(t), cause) })
	}
}
