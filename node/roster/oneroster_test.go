package roster

import (
	"maps"
	"strings"
	"testing"

	"kaban/internal/testkit"
)

var oneRosterHeaders = files{
	"academicSessions": "startDate,endDate,schoolYear", "orgs": "name,type", "courses": "title,subjects",
	"classes": "title,classType,schoolSourcedId,termSourcedIds,courseSourcedId,subjects",
	"users":   "enabledUser,givenName,familyName,metadata.jp.HomeClass", "roles": "userSourcedId,role,orgSourcedId",
	"enrollments": "classSourcedId,userSourcedId,role,beginDate,endDate",
}

// oneRoster adds the headers and a manifest to rows by file.
func oneRoster(mode string, rows files) files {
	set := files{"manifest.csv": "propertyName,value\noneroster.version,1.2_JP\n"}
	for file, text := range rows {
		set[file+".csv"] = "sourcedId,status," + oneRosterHeaders[file] + "\n" + text
		set["manifest.csv"] += "file." + file + "," + mode + "\n"
	}
	return set
}

var bulkRows = files{
	"academicSessions": "year,,2019-04-01,2020-03-31,2019\nfirst,,2019-04-01,2019-09-30,2019\n",
	"orgs":             "city,,Example City,district\nnorth,,北中学校,school\n",
	"courses":          "maths,,数学I,数学\n",
	"classes":          "home,,1年1組,homeroom,north,year,,\nalgebra,,数学A組,scheduled,north,year,maths,\nlab,,実験,scheduled,north,first,,\"理科,技術\"\n",
	"users":            "sato,,true,一郎,佐藤,\nlee,,true,Ann,Lee,\nhana,,true,花子,山田,home\nken,,true,健,鈴木,home\nmum,,true,母,山田,\n",
	"roles":            "r1,,sato,teacher,north\nr2,,lee,teacher,north\nr3,,hana,student,north\nr4,,ken,student,north\nr5,,mum,guardian,north\nr6,,lee,principal,north\n",
	"enrollments": "e1,,home,sato,teacher,,\ne2,,algebra,lee,teacher,,\ne3,,lab,lee,teacher,,\ne4,,home,hana,student,,\n" +
		"e5,,algebra,hana,student,2019-05-01,2020-01-10\ne6,,home,mum,guardian,,\ne7,,algebra,ken,student,,\n",
}

const wholeYear, untilYesterday = " from 2019-04-01 to 2020-03-31", " from 2019-04-01 to 2019-12-13"

func bulkSchool(t testing.TB) *school { return schoolFrom(t, oneRoster("bulk", bulkRows).folder(t)) }

func TestOneRosterMapping(t *testing.T) {
	s := bulkSchool(t)
	s.has("sato", "belong home"+wholeYear)
	s.has("lee", "teach algebra (数学)"+wholeYear, "teach lab (技術) from 2019-04-01 to 2019-09-30", "teach lab (理科) from 2019-04-01 to 2019-09-30")
	s.has("hana", "belong algebra from 2019-05-01 to 2020-01-09", "belong home"+wholeYear)
	s.has("ken", "belong algebra"+wholeYear, "belong home"+wholeYear)
	if k := s.Known; len(k.Schools) != 1 || len(k.Teachers) != 2 || len(k.Students) != 2 || k.Teachers[0].Name != "Ann Lee" || k.Students[0].Name != "山田 花子" {
		t.Errorf("%+v", k)
	}
	set := oneRoster("bulk", bulkRows)
	fromFinder := files{"__MACOSX/set/._users.csv": "\x00", ".DS_Store": ""}
	for name, content := range set {
		fromFinder["set/"+name] = content
	}
	for _, zipped := range []string{set.zipped(""), set.zipped("a/b/"), fromFinder.zipped("")} {
		schoolFrom(t, oneFile(t, "set.zip", zipped)).is(s.Known)
	}
}

func TestEndDateIsExclusiveExceptAtTheYearsEnd(t *testing.T) {
	for _, end := range []string{"2020-04-01", "2020-03-31"} {
		set := oneRoster("bulk", bulkRows.with(files{"academicSessions": "year,,2019-04-01," + end + ",2020\nfirst,,2019-04-01,2019-09-30,2020\n"}))
		set["manifest.csv"] = strings.Replace(set["manifest.csv"], "_JP", "", 1)
		schoolFrom(t, set.folder(t)).has("lee", "teach algebra (数学)"+wholeYear,
			"teach lab (技術) from 2019-04-01 to 2019-09-29", "teach lab (理科) from 2019-04-01 to 2019-09-29")
	}
}

func TestADeltaGivesWhatTheNextBulkSetDoes(t *testing.T) {
	added := files{
		"users": "mori,active,true,二郎,森,\nyui,active,true,結,林,home\n", "roles": "r7,active,mori,teacher,north\nr8,active,yui,student,north\n",
		"enrollments": "e8,active,algebra,mori,teacher,,\ne9,active,home,mori,teacher,2019-10-01,\n",
	}
	s, next := bulkSchool(t), maps.Clone(bulkRows)
	s.imports(oneRoster("delta", added).folder(t), false)
	for file, rows := range added {
		next[file] += rows
	}
	s.is(schoolFrom(t, oneRoster("bulk", next).folder(t)).Known)
	s.has("mori", "belong home from 2019-10-01 to 2020-03-31", "teach algebra (数学)"+wholeYear)
}

func TestWhatEndsARelation(t *testing.T) {
	for name, rows := range map[string]files{
		"enrollment":    {"enrollments": "e1,tobedeleted,home,sato,teacher,,\n"},
		"no days":       {"enrollments": "e1,active,home,sato,teacher,2019-04-01,2019-04-01\n"},
		"end date":      {"enrollments": "e1,active,home,sato,teacher,,2019-12-14\n"},
		"user":          {"users": "sato,tobedeleted,,,,\n"},
		"disabled user": {"users": "sato,active,false,一郎,佐藤,\n", "enrollments": "e1,active,home,sato,teacher,,\n"},
		"role":          {"roles": "r1,tobedeleted,sato,teacher,north\n"},
		"class":         {"classes": "home,tobedeleted,,,,,,\n"},
		"school":        {"orgs": "north,tobedeleted,,\n"},
	} {
		t.Run(name, func(t *testing.T) {
			s := bulkSchool(t)
			s.imports(oneRoster("delta", rows).folder(t), false)
			s.has("sato", "belong home"+untilYesterday)
		})
	}
	s := bulkSchool(t)
	s.imports(oneRoster("delta", files{"enrollments": "e1,active,home,sato,teacher,2020-01-08,\n", "roles": "r6,tobedeleted,lee,principal,north\n"}).folder(t), false)
	s.has("sato", "belong home"+untilYesterday, "belong home from 2020-01-08 to 2020-03-31")
	plan := s.imports(oneRoster("delta", files{"enrollments": "e1,tobedeleted,home,sato,teacher,2020-01-08,\n"}).folder(t), false)
	if len(plan.Lines) != 1 || len(plan.Changes.Withdrawn) != 1 {
		t.Error(plan.Lines)
	}
}

func TestOneRosterLeavesWhatItCannotSay(t *testing.T) {
	s := bulkSchool(t)
	s.imports(files{"teachers.csv": "id,name,roles\nsato,佐藤 一郎,post=trainee\n", "relations.csv": relationsHeader + "sato,manage,north,,2019-04-01,\n"}.folder(t), false)
	plan := s.imports(oneRoster("bulk", bulkRows.with(files{"enrollments": strings.SplitN(bulkRows["enrollments"], "\n", 2)[1]})).folder(t), true)
	s.has("sato", "belong home"+untilYesterday, "manage north from 2019-04-01 until further notice")
	if len(plan.Lines) != 1 {
		t.Error(plan.Lines)
	}
	_, err := s.plan(oneRoster("delta", files{"enrollments": "e4,active,home,hana,student,,\n"}).folder(t), true)
	expectError(t, err, "--replace needs a bulk set")
}

func TestDoubtfulOneRosterSetsAreRefused(t *testing.T) {
	delta := func(file, row string) files { return oneRoster("delta", files{file: row + "\n"}) }
	enrollment := delta("enrollments", "e4,active,home,hana,student,,")
	for cause, set := range map[string]files{
		"enrollments.csv, row 2, column role: hana has a relation to this": delta("enrollments", "e,active,home,hana,teacher,,"),
		"column role: sato has a relation to this class":                   delta("enrollments", "e1,active,home,sato,proctor,,"),
		`column role: "techer" is not a OneRoster role`:                    delta("enrollments", "e,active,home,sato,techer,,"),
		`column status: "" is neither active nor tobedeleted`:              delta("enrollments", "e,,home,sato,teacher,,"),
		"column userSourcedId: it is empty, so there is no telling":        delta("enrollments", "e1,tobedeleted,,,,,"),
		"column endDate: it is empty, and the class's term is not known":   delta("enrollments", "e,active,lab,ken,student,2019-05-01,"),
		"column endDate: the row ends before it":                           delta("enrollments", "e,active,home,sato,teacher,"),
		"classes.csv, row 2, column subjects: the class's type or subject": delta("classes", "home,active,1年1組,scheduled,north,year,,音楽"),
		"users.csv, row 2, column role: the user has no role":              delta("users", "new,active,true,A,B,"),
		"nothing says from when the student is in this class":              delta("users", "ken,active,true,健,鈴木,lab"),
		`there is no class with the id "1-A"`:                              delta("users", "ken,active,true,健,鈴木,1-A"),
		"needs one manifest.csv":                                           {"enrollments.csv": enrollment["enrollments.csv"]},
		"needs one enrollments.csv":                                        {"manifest.csv": enrollment["manifest.csv"]},
		`oneroster.version is "1.0"`:                                       {"manifest.csv": "propertyName,value\noneroster.version,1.0\n"},
		"does not give file.enrollments as bulk or delta":                  enrollment.with(files{"manifest.csv": strings.Replace(enrollment["manifest.csv"], "file.", "fiel.", 1)}),
		"the header has no column endDate":                                 enrollment.with(files{"enrollments.csv": strings.Replace(enrollment["enrollments.csv"], "endDate", "end", 1)}),
		"relations.csv: the table relations cannot be part":                enrollment.with(files{"relations.csv": relationsHeader}),
	} {
		t.Run(cause, func(t *testing.T) { bulkSchool(t).refuses(set.folder(t), cause) })
	}
}

func TestPublicOneRosterSample(t *testing.T) {
	s := emptySchool(t)
	plan := s.imports(testkit.SharedDir(t, "oneroster-samples/v1p1-ja-bulk"), false)
	expectNotes(t, plan, `"fiel.demographics" is not a property`, "us0001 is listed as a student but enrolled only as a teacher")
	s.has("us0002", "teach cl0005 (情報処理入門) from 2020-10-01 to 2021-03-31")
	s.has("us0003", "belong cl0001 from 2020-04-01 to 2020-09-30", "belong cl0003 from 2020-04-01 to 2021-03-31")
	if k := s.Known; len(k.Teachers) != 2 || len(k.Students) != 18 || len(k.Classes) != 5 || len(k.Relations) != 30 {
		t.Errorf("%+v", k)
	}
}
