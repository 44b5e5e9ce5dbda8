//go:build unix && integration

package acceptance

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"kaban/internal/testkit"
	"kaban/node/admin"
)

// expectFindings takes pairs such as "backup:ok".
func (f folder) expectFindings(t *testing.T, want ...string) {
	t.Helper()
	output, complaint, err := try("", "doctor", "--json", "--dir", f.dir)
	var diagnosis admin.Diagnosis
	if json.Unmarshal([]byte(output), &diagnosis) != nil || diagnosis.Passed != (err == nil) {
		t.Fatalf("%v: %s%s", err, output, complaint)
	}
	got := ""
	for _, finding := range diagnosis.Findings {
		got += finding.Check + ":" + string(finding.Status) + " " + strings.Join(finding.Details, " ") + "\n"
	}
	expectIn(t, got, want...)
}

func TestDoctorFindsWhatABoardAsksAndSeesItMended(t *testing.T) {
	t.Parallel()
	f := newSchool(t, "--host-name", "127.0.0.1")
	f.run("roster", "import", "--yes", writeFiles(t, "relations.csv", "person,relation,target,from,to\nito,belong,n1,2020-04-01,2021-03-31\n"))
	check(t, os.Chmod(filepath.Join(f.dir, "kaban.toml"), 0o644))
	f.expectFindings(t, "second-factor:problem", "password-length:warning", "lock-out:ok", "https:warning", "backup:problem", "second-copy:problem",
		"file-permissions:problem", "kaban.toml (0644", "leavers:problem ito", "policy:ok")
	output, _, _ := try("", "doctor", "--lang", "ja", "--dir", f.dir)
	expectIn(t, output, "[要対応] 2段階認証", "kaban account disable --leavers")

	check(t, os.Chmod(filepath.Join(f.dir, "kaban.toml"), 0o600))
	f.run("account", "disable", "--leavers", "--yes")
	f.run("backup", filepath.Join(t.TempDir(), "near.backup"))
	f.expectFindings(t, "backup:ok", "second-copy:problem", "file-permissions:ok", "leavers:ok")

	f.serve("--second-factor", "staff", "--password-min-length", "12")
	far := must(os.MkdirTemp("/dev/shm", "kaban"))
	t.Cleanup(func() { check(t, os.RemoveAll(far)) })
	f.run("backup", filepath.Join(far, "far.backup"))
	f.expectFindings(t, "second-factor:warning sato", "password-length:ok", "second-copy:warning")
	f.run("doctor")
}

func TestDoctorPassesNothingThatItCouldNotCheck(t *testing.T) {
	t.Parallel()
	folder{t, t.TempDir()}.fails("not a Kaban installation", "doctor")
	f := newSchool(t)
	check(t, os.WriteFile(filepath.Join(f.dir, "gateway", "state.db"), []byte("damaged"), 0o600))
	f.expectFindings(t, "second-factor:unchecked", "backup:unchecked", "clock:unchecked", "leavers:unchecked", "policy:unchecked", "state.db", "file-permissions:ok")
}

func TestOnlyAdministratorsSeeTheDoctorsFindings(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	_, url := f.serve()
	signedIn(t, url, "sato", satosPassword).get("/web/home").Is(200).Lacks("No backup")
	f.run("account", "promote", "sato")
	sato := signedIn(t, url, "sato", satosPassword)
	sato.get("/web/home").Is(200).Has("No backup is on record").Has("<code>kaban backup FILE</code>")
	sato.inJapanese().get("/web/admin/doctor").Is(200).Has("バックアップを取った記録がありません").Has("問題なし")
}

func TestSchoolServesHTTP2WhileItsAuthorityIsDown(t *testing.T) {
	t.Parallel()
	f := newSchool(t, "--host-name", "localhost", "--max-upload", "16MiB", "--acme-directory", "https://"+freeAddress()+"/dir")
	if _, err := os.Stat(filepath.Join(f.dir, "gateway", "acme.json")); err == nil {
		t.Error("a command has tried the authority")
	}
	_, url := f.serve()
	testkit.Until(t, "the warning", func() bool { return strings.Contains(f.run("status"), "no new certificate has come") })
	f.expectFindings(t, "https:problem opening an account")

	content := strings.Repeat("0123456789abcdef", 1<<19)
	files := writeFiles(t, "fits", content, "too-large", content+content+content)
	curl := func(name string, args ...string) string {
		return outputOf(t, "curl", append(args, "-sS", "--noproxy", "*", "--cacert", admin.AuthorityFile(f.dir), "-u", "sato:"+satosPassword,
			"-w", " HTTP/%{http_version} %{http_code}", url+"/students/hana/"+name)...)
	}
	expectIn(t, curl("Personal/a", "-T", filepath.Join(files, "fits")), "HTTP/2 201")
	expectIn(t, curl("Personal/a", "-T", filepath.Join(files, "too-large"), "-H", "Expect: 100-continue"), "at most", "HTTP/2 413")
	expectIn(t, curl("Personal/a", "-T", filepath.Join(files, "too-large")), "at most", "HTTP/2 413")
	expectIn(t, curl("Record/2019/math/a", "-T", filepath.Join(files, "fits")), "HTTP/2 403")
	expectIn(t, curl("Personal/folder", "-X", "MKCOL"), "HTTP/2 201")
	expectIn(t, curl("Personal/a", "-X", "MOVE", "-H", "Destination: "+url+"/students/hana/Personal/b"), "HTTP/2 201")
	if curl("Personal/b") != content+" HTTP/2 200" || curl("Personal/b", "--http1.1") != content+" HTTP/1.1 200" {
		t.Error("the file did not come back whole")
	}
}

func TestTheSafetyCheckInABrowser(t *testing.T) {
	school := startClassOfThirty(t)
	school.run("account", "promote", "tannin")
	inEachSetting(t, func(t *testing.T, language string, width int64) {
		b := school.browserOf(t, "tannin", language, width)
		b.press("#findings summary")
		b.until(`document.querySelector("#findings").innerText.includes('second-factor = "staff"')`)
		b.look("home-administrator")
		b.click(`#findings a[href="/web/admin/doctor"]`)
		b.until(`document.querySelector("#backup .badge.bad") != null`)
		b.look("safety-check")
	})
}
