package enforce

import (
	"fmt"
	"testing"

	"kaban/enforce/graph"
	"kaban/policies"
	"kaban/policies/xacml"
)

func TestOtherNamesOfASubject(t *testing.T) {
	standard := engineOf(policies.Default())
	// This one gives all that it can to whoever has ever taught the folder's subject.
	generous := rules(`rule { permit condition resourceArea == subjectTeachingArea }`)
	forbidding := rules(`rule { deny condition resourceArea == "数I" } rule { permit condition resourceArea == subjectTeachingArea }`)
	teaches := func(subject, from, to string, others ...string) graph.Path {
		held := path(graph.Teach, subject, from, to)
		held.OtherNames = others
		return held
	}
	plain, now := teaches("数学", "2019-04-01", "2020-03-31"), teaches("数学", "2019-04-01", "2020-03-31", "数I")
	long := teaches("数学", "2018-04-01", "2020-03-31", "数I")
	for i, c := range []struct {
		policy *xacml.Engine
		held   graph.Path
		year   int
		folder string
		want   string
	}{
		{standard, plain, 2018, "算数", "masked"},
		{standard, plain, 2019, "算数", "none"},
		{standard, plain, 2015, "算数", "none"},
		{standard, plain, 2018, "数I", "none"},
		{standard, now, 2018, "数I", "masked"},
		{standard, now, 2019, "数I", "none"},
		{standard, long, 2018, "数I", "masked"},
		{standard, long, 2018, "算数", "masked"},
		{standard, teaches("数学", "2018-04-01", "2019-03-31", "数I"), 2018, "数I", "none"},
		{standard, teaches("数学", "2018-04-01", "2019-03-31", "数I"), 2017, "数I", "none"},
		{standard, teaches("算数", "2019-04-01", "2020-03-31"), 2018, "数学", "none"},
		{generous, plain, 2018, "算数", "none"},
		{generous, now, 2018, "数I", "full"},
		{generous, now, 2019, "数I", "none"},
		{generous, long, 2018, "数I", "none"},
		{generous, teaches("数学", "2020-04-01", "2021-03-31", "数I"), 2019, "数I", "none"},
		{forbidding, now, 2018, "数I", "none"},
	} {
		judge := NewJudge(Facts{Policy: c.policy, Calendar: tokyo, Now: noon("2019-12-14"), User: "t", Student: "s", Paths: []graph.Path{c.held}})
		file := Resource{Path: fmt.Sprintf("Record/%d/%s/a", c.year, c.folder), Type: "Record", Area: c.folder, Year: c.year, Modified: noon("2018-07-01")}
		got := "none"
		if read := judge.Decide(Read, file); read.Masked {
			got = "masked"
		} else if read.Permit {
			got = "full"
		}
		if _, offered := judge.Courses(); got != c.want || judge.Decide(Write, file).Permit || judge.Decide(Delete, file).Permit || len(offered) != 1 {
			t.Errorf("case %d: %s is read as %s, want %s, and no change; folders %q", i, file.Path, got, c.want, offered)
		}
	}
}
