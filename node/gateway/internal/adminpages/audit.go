package adminpages

import (
	"cmp"
	"encoding/csv"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"kaban/enforce/calendar"
	"kaban/internal/table"
	"kaban/node/admin"
	"kaban/node/audit"
	"kaban/node/gateway/internal/web"
)

const (
	maxEntriesShown = 500
	maxEntriesRead  = 200_000
)

type auditPage struct {
	Student, User personField
	From, To      string
	BadDates      bool
	Searched      bool
	Rows          []auditRow
	Total, More   int
	Damaged       []damagedLog
}

type damagedLog struct {
	admin.LogReport
	Name string
}

func searchAudit(v *web.Visit) error {
	return administer(v, func(client *admin.Client) error {
		page := auditPage{From: v.Request.FormValue("from"), To: v.Request.FormValue("to")}
		if v.Request.URL.RawQuery == "" {
			page.From = v.Today().String()
			return web.Render(v, http.StatusOK, "audit", v.Say("audit"), page)
		}
		roster, err := client.Roster(v.Request.Context())
		if err != nil {
			return err
		}
		words := newAuditWords(v, roster)
		page.Student, page.User = words.findStudent(v.Request.FormValue("student")), words.findUser(v.Request.FormValue("user"))
		from, fromErr := dateIn(v, "from", 0)
		to, toErr := dateIn(v, "to", calendar.Forever)
		if page.BadDates = fromErr != nil || toErr != nil || to < from; page.BadDates {
			return web.Render(v, http.StatusBadRequest, "audit", v.Say("audit"), page)
		}
		if !page.Student.settled() || !page.User.settled() {
			return web.Render(v, http.StatusOK, "audit", v.Say("audit"), page)
		}
		found, reports, err := client.SearchLogs(v.Request.Context(), admin.Search{
			Student: page.Student.ID, User: page.User.ID, Period: calendar.Period{From: from, To: to}, Calendar: v.Calendar, Limit: maxEntriesRead,
		}, func(int, int) {})
		if err != nil {
			return err
		}
		for _, report := range reports {
			if report.Problem+report.Warning != "" {
				page.Damaged = append(page.Damaged, damagedLog{report, cmp.Or(words.withID(report.Student), v.Say("gateway"))})
			}
		}
		if v.Request.FormValue("format") == "csv" {
			sendAuditCSV(v, words, found, page.Damaged)
			return nil
		}
		page.Searched, page.Total, page.More = true, len(found), max(0, len(found)-maxEntriesShown)
		page.User.Nobody = page.User.Nobody && len(found) == 0
		for _, entry := range slices.Backward(found[page.More:]) {
			page.Rows = append(page.Rows, words.row(entry))
		}
		return web.Render(v, http.StatusOK, "audit", v.Say("audit"), page)
	})
}

// sendAuditCSV sends every entry, oldest first, and then a row for each log that may lack some.
func sendAuditCSV(v *web.Visit, words auditWords, entries []audit.Entry, damaged []damagedLog) {
	v.Response.Header().Set("Content-Type", "text/csv; charset=utf-8")
	v.Response.Header().Set("Content-Disposition", `attachment; filename="audit-`+v.Today().String()+`.csv"`)
	_, _ = io.WriteString(v.Response, "\uFEFF") // by which Excel knows UTF-8; a client that has gone needs no answer
	out := csv.NewWriter(v.Response)
	out.UseCRLF = true
	defer out.Flush()
	write := func(cells ...string) {
		for i, cell := range cells {
			cells[i] = table.AsText(cell)
		}
		_ = out.Write(cells)
	}
	header := []string{"when", "audit-user", "user-id", "audit-address", "student", "student-id", "audit-action", "audit-path", "outcome", "masked", "audit-ground", "audit-detail"}
	for i, key := range header {
		header[i] = v.Say(key)
	}
	write(header...)
	for _, e := range entries {
		row, masked := words.row(e), ""
		if e.Masked {
			masked = v.Say("masked")
		}
		write(v.Calendar.Local(e.Time).Format(time.DateTime), row.Who, e.User, e.From, row.Whose, e.Student, row.What, e.Path, v.Say(e.Outcome), masked, row.Ground, row.Note+row.Technical)
	}
	for _, log := range damaged {
		write("", "", "", "", log.Name, log.Student, v.Say("log-damaged", log.Name), "", "", "", "", strings.TrimSpace(log.Problem+" "+log.Warning))
	}
}
