package review

import (
	"strings"
	"testing"
	"testing/fstest"
)

// outcomeOf runs one row, and returns its failure or error.
func outcomeOf(w *World, header, row string, samples fstest.MapFS) string {
	files := fstest.MapFS{"c.csv": {Data: []byte(header + "\n" + row + "\n")}}
	for name, sample := range samples {
		files[name] = sample
	}
	outcome, err := w.Test(files, "c.csv")
	if err != nil {
		return "error: " + err.Error()
	}
	return strings.Join(outcome.Failures, "\n")
}

func expectOutcomes(t *testing.T, w *World, header string, samples fstest.MapFS, rows map[string]string) {
	t.Helper()
	for row, want := range rows {
		if got := outcomeOf(w, header, row, samples); (want == "") != (got == "") || !strings.Contains(got, strings.TrimPrefix(want, "error: ")) || strings.HasPrefix(got, "error: ") != strings.HasPrefix(want, "error: ") {
			t.Errorf("%s\n got: %s\nwant: %s", row, got, want)
		}
	}
}

func TestCasesOnEveryActionAndState(t *testing.T) {
	const released = "transfer,release by homeroom to high on 2019-12-01"
	school := exampleSchool()
	expectOutcomes(t, defaultOver(school), "user,student,date,expect,action,file,workflow,fired,locked,share", nil, map[string]string{
		"MATH,Pupil,2019-12-14,full,,Record/2019/Math/a,,,,":                                        "",
		"pupil,pupil,2019-12-14,permitted,audit,,,,,":                                               "",
		"homeroom,pupil,2019-12-14,permitted,audit,,,,,":                                            "should be permitted to audit pupil, but is denied",
		"pupil,pupil,2019-12-14,yes,share,ePortfolio/a,,,,":                                         "",
		"homeroom,pupil,2019-12-14,denied,delete,Personal/a,,,,":                                    "should be denied to delete",
		"math,pupil,2019-12-14,masked,read,ePortfolio/a,,,,masked":                                  "",
		"math,pupil,2019-12-14,denied,read,ePortfolio/a,,,,whole until 2019-12-13":                  "",
		"homeroom,pupil,2019-12-14,permitted,fire release to high,,transfer,,,":                     "",
		"homeroom,pupil,2019-12-14,permitted,fire release to junior,,transfer,,,":                   "the net does not enable",
		"homeroom,pupil,2019-12-14,denied,fire close,,emergency,,,":                                 "",
		"homeroom,pupil,2019-12-14,permitted,fire close,,emergency,declare by nurse,,":              "",
		"homeroom,pupil,2019-12-14,denied,fire close,,emergency,declare by nurse; expire,,":         "",
		"officer,pupil,2019-12-14,masked,,Record/2019/math/a," + released + ",,":                    "",
		"officer,pupil,2020-03-01,denied,,Record/2019/math/a," + released + ",,":                    "",
		"officer,pupil,2019-12-14,denied,,Record/2019/math/a," + released + "; accept by officer,,": "",
		"officer,pupil,2019-12-14,permitted,watch,," + released + "; accept by officer,,":           "",
		"officer,pupil,2019-12-14,denied,fire accept,," + released + ",yes,":                        "",
		"officer,pupil,2019-12-14,denied,watch,,transfer,release by math to high,,":                 "does not let math fire release",
		"officer,pupil,2019-12-14,denied,watch,," + released + "; expire,,":                         "error: the last step is on 2020-02-29",
		"officer,pupil,2019-12-14,denied,watch,,transfer,accept by officer,,":                       "error: accept does not start transfer",
		"officer,pupil,2019-12-14,denied,watch,,transfer,release by homeroom,,":                     "error: asks for a school",
		"officer,pupil,2019-12-14,denied,watch,,transfer,release homeroom,,":                        "error: column fired",
		"officer,pupil,2019-12-14,denied,watch,,transfr,,,":                                         "error: it has emergency, transfer",
		"officer,pupil,2019-12-14,denied,fire acept,,transfer,,,":                                   "error: transfer has release, accept",
		"officer,pupil,2019-12-14,denied,fire,,transfer,,,":                                         "error: name the transition",
		"officer,pupil,2019-12-14,denied,watch,,,,,":                                                "error: needs the column workflow",
		"officer,pupil,2019-12-14,denied,see,Personal/a,,,,":                                        "error: column action",
		"officer,pupil,2019-12-14,denied,,,,,,":                                                     "error: needs a file",
		"officer,pupil,2019-12-14,masked,write,Personal/a,,,,":                                      "error: not permitted or denied",
		"officer,pupil,2019-12-14,denied,audit,,,,,whole":                                           "error: would not be checked",
		"officer,pupil,2019-12-14,denied,,Personal/a,,declare by nurse,,":                           "error: name the workflow",
	})
}
