//go:build linux && integration

package acceptance

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"kaban/internal/testkit"
)

func TestNurseAndPrincipal(t *testing.T) {
	b := startSmallBed(t)
	b.run("roster", "import", "--yes", writeFiles(t, "teachers.csv", "id,name,roles\nnurse,養護,post=nurse\nofficer,入試,north:post=principal\n",
		"relations.csv", "person,relation,target,from,to\nofficer,staff,north,2019-04-01,\n"))
	const class, hana = "dav/北中学校/2年1組 (2019)", "/山田 花子 (hana)"
	nurse, principal := b.onGateway("nurse"), b.onGateway("officer")
	testkit.Until(t, "the nurse's post", func() bool { return nurse.Do("PROPFIND", class+hana, "", "Depth", "0").Status == 207 })
	nurse.Lists(class, "がくと (ken)/", "山田 花子 (hana)/", "山田 花子 (hana2)/")
	nurse.Lists(class+hana, "Personal/")

	rclone, local := rcloneAt(b.viaGateway("nurse", "hana")), writeFiles(t, "check.txt", scored)
	rclone.run("", "rclone", "sync", local, "k:Personal/health")
	rclone.run("", "rclone", "check", local, "k:Personal/health")
	// A sync of the folder above would remove one that it does not have.
	rcloneAt(b.viaGateway("sato", "ken")).run("", "rclone", "sync", local, "k:Personal")

	principal.Lists(class+hana, "Personal/", "Record/", "ePortfolio/")
	principal.Get(class + hana + "/Personal/health/check.txt").Reads(scored)
	principal.Put(class+hana+"/Personal/health/check.txt", "x").Is(403)
	place := strings.TrimPrefix(class+hana, "dav/")
	b.visit("nurse").inJapanese().get("/web/browse", "path", place+"/Personal").Is(200).Has("健康記録")
	b.visit("officer").get("/web/browse", "path", place+"/Personal/health/check.txt").Is(200).Has("31 Mar 2020")

	b.run("roster", "import", "--yes", writeFiles(t, "teachers.csv", "id,name,roles\nofficer,入試,south:post=principal\n"))
	testkit.Until(t, "the post to be at another school", func() bool { return b.onNode("officer", "hana").Get("Personal/health/check.txt").Status == 404 })
}

func TestFirstReleaseIsShownTheNewerDefaultAndTakesItOn(t *testing.T) {
	zipped, dir := must(zip.OpenReader("testdata/formats/1.zip")), t.TempDir()
	defer zipped.Close()
	check(t, os.CopyFS(dir, zipped))
	f := folder{t, filepath.Join(dir, "school")}
	running, url := f.serve()
	defer running.stop(syscall.SIGTERM)
	f.run("roster", "import", "--yes", writeFiles(t, "teachers.csv", "id,name,roles\nyogo,養護,post=nurse\nkocho,校長,post=principal\n",
		"relations.csv", "person,relation,target,from,to\nyogo,staff,north,2020-04-01,\nkocho,staff,north,2020-04-01,\n"))
	differences := func() (all string) {
		var diff struct {
			Differences []struct {
				Change        string
				Before, After struct{ Name string }
			}
		}
		check(t, json.Unmarshal([]byte(f.run("policy", "default", "--diff", "--json")), &diff))
		for _, d := range diff.Differences {
			all += fmt.Sprintln(d.Change, max(d.Before.Name, d.After.Name))
		}
		return all
	}
	told := f.run("policy", "default", "--diff")
	expectIn(t, told, "old transfer rule", "nurseKeepsHealth, in default.alfa, after Kaban.schoolRecords.subjectYearsTaught", "yogo", "Personal/health/", "kocho", "kaban policy show --out in-force")
	expectIn(t, differences(), "added Kaban.schoolRecords.principalReadsAll", "changed Kaban.schoolRecords.transferRead", "changed transfer", "removed Example.cards")
	if version := f.status().PolicyVersion; version != 2 {
		t.Fatalf("version %d was published unasked", version)
	}

	t.Chdir(t.TempDir())
	f.run("policy", "default", "--out", "new-default")
	f.run("policy", "show", "--out", "in-force")
	for _, name := range []string{"default.alfa", "transfer.net"} {
		check(t, os.WriteFile(filepath.Join("in-force", name), must(os.ReadFile(filepath.Join("new-default", name))), 0o600))
	}
	f.run("policy", "publish", "--yes", "in-force")
	if left := differences(); strings.Contains(left, "Kaban.") || !strings.Contains(left, "removed Example.cards") {
		t.Errorf("only the school's own rules should differ:\n%s", left)
	}
	f.run("policy", "publish", "--yes", "new-default")
	expectIn(t, f.run("policy", "default", "--diff"), "nothing to take on")

	// Who published the first release's versions is only in the audit log.
	v := stranger(t, url)
	v.Transport = trusting(t, filepath.Join(f.dir, "gateway", "kaban-authority.crt"))
	v.keepSession(v.post("/web/sign-in", "user", "sato", "password", satosPassword))
	v.get("/web/admin/policy", "version", "2").Is(200).Has("Changes from version 1").Has("report-card.schema.json").Lacks("Not recorded")
	v.get("/web/admin/policy", "version", "9").Is(404)
}

func TestPolicyIsReadInABrowser(t *testing.T) {
	school := startSmallBed(t)
	ours := filepath.Join(t.TempDir(), "ours")
	school.run("policy", "default", "--out", ours)
	rules := strings.NewReplacer(`clause post == "principal"`, `clause post == "principal" or post == "vice"`, "        // Students keep their own", `        // `+markup+`
        rule noDrafts {
            target clause post == '`+markup+`'
            condition stringRegexpMatch("draft", stringOneAndOnly(resourceId))
            deny
        }

        // Students keep their own`).Replace(string(must(os.ReadFile(filepath.Join(ours, "default.alfa")))))
	check(t, os.WriteFile(filepath.Join(ours, "default.alfa"), []byte(rules), 0o600))
	check(t, os.WriteFile(filepath.Join(ours, "card.schema.json"), []byte(`{"Place": "Personal/cards/", "Permission": {"read": ["belong"], "write": ["belong"]}}`), 0o600))
	school.run("policy", "publish", "--yes", ours)
	school.run("account", "promote", "nurse")
	widths := map[string][]int64{"ja": {375}, "en": {1100}}
	if *screenshots != "" {
		widths = map[string][]int64{"ja": {375, 1100}, "en": {375, 1100}}
	}
	for language, widths := range widths {
		for _, width := range widths {
			t.Run(fmt.Sprint(language, width), func(t *testing.T) {
				b := openBrowser(t, school.Gateway, language, width)
				b.signIn("nurse", school.Users["nurse"])
				b.click(`nav a[href="/web/admin/nodes"]`)
				b.click(`.tabs a[href$=policy]`)
				b.expect(b.say("第1版からの変更", "Changes from version 1"), b.say("現在の担任は", "current homeroom teacher may"), "// The homeroom teacher looks after",
					`stringRegexpMatch("draft"`, b.say("「緊急対応」には", "“Emergency” has these steps"), "Personal/cards/", "kaban policy default --diff")
				b.look("policy")
				b.click(`table a[href$="version=1"]`)
				b.expect(b.say("以前の版", "an earlier version"))
				b.look("policy-earlier")
			})
		}
	}
}
