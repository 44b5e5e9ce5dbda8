//go:build unix && integration

package acceptance

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"kaban/internal/testkit"
)

var (
	guideBlock = regexp.MustCompile("(?s)(?:Save this as `([^`]+)`:\\s+)?```(\\w*)\n(.*?)```")
	signsInAs  = regexp.MustCompile(`--user (\S+)`)
)

// followGuide saves a section's files, runs its commands, and looks for its output, in which … is anything.
func (b *bed) followGuide(section, dir string) {
	t, printed := b.t, ""
	for _, block := range guideBlock.FindAllStringSubmatch(section, -1) {
		switch name, language, text := block[1], block[2], block[3]; {
		case name != "":
			check(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o755))
			check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		case language == "sh":
			for line := range strings.Lines(text) {
				answer := "y"
				if user := signsInAs.FindStringSubmatch(line); user != nil {
					answer = b.Users[user[1]]
				}
				cmd := exec.Command("sh", "-ec", line)
				cmd.Dir, cmd.Stdin = dir, strings.NewReader(answer+"\n")
				cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0", "KABAN_DIR="+b.dir, "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
				output, err := cmd.CombinedOutput()
				if printed += string(output); err != nil {
					t.Fatalf("%s%v\n%s", line, err, output)
				}
			}
		case language == "text":
			for line := range strings.Lines(text) {
				if !regexp.MustCompile(strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(line)), "…", ".*")).MatchString(printed) {
					t.Errorf("no %q in:\n%s", line, printed)
				}
			}
		default:
			t.Errorf("the guide does not say what to do with:\n%s", text)
		}
	}
}

func TestPolicyAuthorsGuideByItsOwnLines(t *testing.T) {
	t.Parallel()
	b, dir := startBed(t, "--today", "2019-12-14"), t.TempDir()
	const portfolio = "ePortfolio/portfolio.txt"
	answers := func(user, student string, status int) {
		t.Helper()
		testkit.Until(t, user+" to get the expected answer", func() bool { return b.onNode(user, student).Get(portfolio).Status == status })
	}
	answers("test", "std-a", 200)
	answers("test2", "std-k", 404)
	effects := map[string]func(){
		"A ban":          func() { answers("test", "std-a", 404) },
		"A new role":     func() { expectIn(t, b.run("policy", "explain", "mori", "std-a", portfolio), "masked, by") },
		"A new workflow": func() { answers("test2", "std-k", 200) },
		"Undo a change":  func() { answers("test2", "std-k", 404) },
	}
	for section := range strings.SplitSeq(string(must(os.ReadFile(filepath.Join(sourceRoot, "docs/policy-authors/README.md")))), "\n## ") {
		heading, _, _ := strings.Cut(section, "\n")
		if b.followGuide(section, dir); effects[heading] != nil {
			effects[heading]()
			delete(effects, heading)
		}
	}
	for heading := range effects {
		t.Errorf("the guide has no section %q", heading)
	}
}
