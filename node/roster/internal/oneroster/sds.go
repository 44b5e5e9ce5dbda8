package oneroster

import (
	"io/fs"
	"regexp"
	"slices"
	"strconv"

	"kaban/enforce/calendar"
	"kaban/internal/say"
	"kaban/internal/table"
)

// School Data Sync v2.1 is a bulk OneRoster set with no manifest, no status and fewer columns.
var sdsFiles = []fileSpec{
	{sessionsFile, "sourcedId startDate endDate", ""},
	{orgsFile, "sourcedId name type", ""},
	{coursesFile, "sourcedId title", "subject"},
	{classesFile, "sourcedId title orgSourcedId", "sessionSourcedIds courseSourcedId"},
	{usersFile, "sourcedId username", "givenName familyName email"},
	{rolesFile, "userSourcedId role orgSourcedId", "roleStartDate roleEndDate"},
	{enrollmentsFile, "classSourcedId userSourcedId role", ""},
}

var (
	sdsTeachingRoles = []string{"teacher", "professor", "lecturer", "instructor", "faculty", "adjunct", "substitute"}
	sdsStaffRoles    = slices.Concat(sdsTeachingRoles, staffRoles, []string{
		"chair", "researcher", "affiliate", "occupationaltherapist", "physicaltherapist", "speechtherapist", "visiontherapist",
		"paraprofessional", "specialservices", "advisor", "nurse", "officestaff", "itadmin", "staff", "teacherassistant", "assistant", "coach",
	})
)

func has(folder fs.FS, file string) bool { return len(namesOf(folder, file)) > 0 }

func isFirstSDS(folder fs.FS) bool {
	return has(folder, "StudentEnrollment") || has(folder, "TeacherRoster") || has(folder, "Section") && has(folder, "School")
}

func hasColumn(folder fs.FS, column string, files ...string) bool {
	return slices.ContainsFunc(files, func(file string) bool {
		if !has(folder, file) {
			return false
		}
		sheet, err := table.Load(folder, namesOf(folder, file)[0])
		return err == nil && sheet.Fit([]table.Column{{Name: "sourcedId"}, {Name: column}}) != table.NoFit
	})
}

// isSDS tells it from a OneRoster set that has lost its manifest, which may be a delta.
func isSDS(folder fs.FS) bool {
	return !has(folder, "manifest") && !hasColumn(folder, "status", orgsFile, usersFile, rolesFile, classesFile, enrollmentsFile)
}

// surveySDS does for such a set what a manifest would.
func (f *files) surveySDS(folder fs.FS) (readable bool) {
	older := ""
	if isFirstSDS(folder) {
		older = "v1 (School.csv, Section.csv, …)"
	} else if !has(folder, rolesFile) && hasColumn(folder, "role", usersFile) {
		older = "v2 (roles in users.csv)"
	}
	if older != "" {
		f.report.Add(say.Error("this is a School Data Sync set of %s; export it as v2.1, which has roles.csv, or as OneRoster",
			"School Data Sync の古い形式 %s です。roles.csv のある v2.1 形式か、OneRoster 形式で出力し直してください", older))
		return false
	}
	for _, file := range []string{orgsFile, usersFile, rolesFile} {
		f.modes[file] = bulk
	}
	for _, file := range []string{sessionsFile, coursesFile} {
		if has(folder, file) {
			f.modes[file] = bulk
		}
	}
	if has(folder, classesFile) || has(folder, enrollmentsFile) {
		f.modes[classesFile], f.modes[enrollmentsFile] = bulk, bulk
	}
	for _, file := range []string{"demographics", "relationships", "userFlags"} {
		for _, name := range namesOf(folder, file) {
			f.report.Note(table.NotRead(name))
		}
	}
	return true
}

var slashedDate = regexp.MustCompile(`^(\d\d?)/(\d\d?)/(\d{4})$`)

// provesMonthFirst reports whether a set's dates can only be American, as Microsoft's own samples are.
func (f *files) provesMonthFirst() (proven bool) {
	for _, row := range slices.Concat(f.active[sessionsFile], f.active[rolesFile]) {
		for _, column := range []string{"startDate", "endDate", "roleStartDate", "roleEndDate"} {
			if m := slashedDate.FindStringSubmatch(row.Code(column)); m != nil {
				first, _ := strconv.Atoi(m[1]) // the pattern admits only digits
				second, _ := strconv.Atoi(m[2])
				if first > 12 {
					return false
				}
				proven = proven || second > 12
			}
		}
	}
	return proven
}

// tenure is the time for which a row of roles.csv holds.
type tenure struct {
	org string
	calendar.Period
}

func (r *reader) readTenures() {
	for _, row := range r.active[rolesFile] {
		held := tenure{idIn(row, "orgSourcedId"), calendar.Period{From: 0, To: calendar.Forever}}
		var fromErr, toErr error
		if row.Text("roleStartDate") != "" {
			held.From, fromErr = r.dateIn(row, "roleStartDate")
		}
		if row.Text("roleEndDate") != "" {
			held.To, toErr = r.dateIn(row, "roleEndDate")
		}
		r.report.Add(fromErr, toErr)
		if role := table.Key(row.Text("role")); role == "student" || r.isStaff(role) {
			r.tenures[idIn(row, "userSourcedId")] = append(r.tenures[idIn(row, "userSourcedId")], held)
		}
	}
}

// withinTenure cuts an enrollment down to the person's time at that school, or with no role there, anywhere.
func (r *reader) withinTenure(row table.Row, school string, period calendar.Period) calendar.Period {
	var here, anywhere []calendar.Period
	for _, held := range r.tenures[idIn(row, "userSourcedId")] {
		if anywhere = append(anywhere, held.Period); held.org == foldID(school) {
			here = append(here, held.Period)
		}
	}
	if here == nil {
		here = anywhere
	}
	if here == nil {
		return period
	}
	whole := span(here)
	if period.From, period.To = max(period.From, whole.From), min(period.To, whole.To); period.To < period.From {
		r.note(row, "userSourcedId", say.Error("the role of %s in roles.csv lies outside the class's term, so this row is left out",
			"roles.csv にある %s の在籍・在職期間が授業の期間と重ならないため、この行は取り込みません", row.Code("userSourcedId")))
	}
	return period
}
