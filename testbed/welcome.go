package testbed

import (
	"context"
	"fmt"
	"net/http"
	"path/filepath"
	"regexp"
	"strings"
	"text/tabwriter"
	"time"

	"kaban/enforce/graph"
	"kaban/testbed/internal/containers"
	"kaban/testbed/internal/scenario"
)

// welcome prints what a newcomer needs.
func (t *testbed) welcome(ctx context.Context, running manifest) {
	var text strings.Builder
	today := t.calendar.DateOf(t.now())
	fmt.Fprintf(&text, "Kaban's testbed is running %d nodes and a gateway. Today is %v. Everyone in it is fictional.\n\n", len(running.Repositories), today)

	roster, _ := t.admin.Roster(ctx) // without it, only the table of people is empty
	ties, students := map[string][]string{}, map[string]bool{}
	for _, student := range roster.Students {
		students[student.ID] = true
	}
	for _, r := range roster.Relations {
		if r.From <= today && today <= r.To {
			ties[r.Person] = append(ties[r.Person], describeTie(r, students[r.Person]))
		}
	}
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "TEACHER\tPASSWORD\tTODAY")
	for _, teacher := range roster.Teachers {
		fmt.Fprintf(table, "%s\t%s\t%s\n", teacher.ID, running.Users[teacher.ID], strings.Join(ties[teacher.ID], ", "))
	}
	fmt.Fprintln(table, "\nSTUDENT\tPASSWORD\tREPOSITORY ON ITS OWN NODE\tTODAY")
	for _, student := range roster.Students {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", student.ID, running.Users[student.ID], running.Repositories[student.ID].URL, strings.Join(ties[student.ID], ", "))
	}
	_ = table.Flush() // a Builder cannot fail

	fmt.Fprintf(&text, "\nGateway:  %s/  (open it in a browser, or mount %s/dav/ to see one teacher's students)\n", running.Gateway, running.Gateway)
	kept := "kept for the next run"
	if t.state.temporary {
		kept = "removed when the testbed stops; --dir keeps one"
	}
	fmt.Fprintf(&text, "Folder:   %s  (%s)\nStatus:   %s\n", t.Dir, kept, t.command("status", "--dir", t.Dir))
	if made := t.state.Containers; made != nil {
		fmt.Fprintf(&text, "Engine:   %s  (its containers, volumes, network and image are named %s…)\n", made.Engine, made.Project)
		fmt.Fprintf(&text, "Compose:  %s\n", filepath.Join(t.Dir, containers.ComposeFile))
	}

	url := repositoryURL(running.Gateway, scenario.DemoStudent) + scenario.DemoFile
	for _, demo := range [][2]string{
		{scenario.DemoHomeroom, "Homeroom teacher %s reads student p's ePortfolio whole:"},
		{scenario.DemoOfficer, "Admissions officer %s reads it masked:"},
	} {
		if user := demo[0]; canRead(ctx, url, user, running.Users[user]) { // another scenario or date may not allow it
			fmt.Fprintf(&text, "\n"+demo[1]+"\n  curl -u %s:%s %s\n", user, user, running.Users[user], url)
		}
	}
	fmt.Fprint(t.Out, text.String(), "\nPress Ctrl-C to stop.\n")
}

func describeTie(r graph.Relation, isStudent bool) string {
	switch {
	case r.Kind == graph.Belong && isStudent:
		return "in " + r.Target
	case r.Kind == graph.Belong:
		return "homeroom of " + r.Target
	case r.Kind == graph.Teach:
		return r.Subject + " in " + r.Target
	case r.Kind == graph.Manage:
		return "admissions at " + r.Target
	case r.Kind == graph.Choice:
		return "applies to " + r.Target
	default:
		return "works at " + r.Target
	}
}

func canRead(ctx context.Context, url, user, password string) bool {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodHead, url, nil)
	if err != nil || password == "" {
		return false
	}
	request.SetBasicAuth(user, password)
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
}

var needsNoQuotes = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// command returns a kaban command line that can be pasted into a shell.
func (t *testbed) command(args ...string) string {
	words := append([]string{t.Executable}, args...)
	if strings.Contains(t.Executable, "go-build") {
		words = append([]string{"go", "run", "./cmd/kaban"}, args...)
	}
	for i, word := range words {
		if !needsNoQuotes.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
