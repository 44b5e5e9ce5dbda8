package adminpages

import (
	"context"
	"slices"
	"strings"

	"kaban/enforce/calendar"
	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
	"kaban/node/roster"
)

const maxAccountsShown = 200

type accountsPage struct {
	Filter        string
	Rows          []accountRow
	More          int
	Invited, Link string
	SignInName    string
	RosterProblem string
	// Leavers counts those who have left and can still sign in.
	Leavers     int
	OnlyLeavers bool
	Schools     []graph.School
	Classes     []graph.Class
	Problems    []string
}

type accountRow struct {
	admin.Account
	Name string
	// LastDay is set for someone who has left.
	LastDay calendar.Date
}

func showAccounts(v *web.Visit, client *admin.Client, page accountsPage) error {
	accounts, err := client.Accounts(v.Request.Context())
	if err != nil {
		return err
	}
	page.Filter, page.OnlyLeavers = v.Request.FormValue("filter"), v.Request.FormValue("leavers") != ""
	installation, _, rosterErr := client.Installation(v.Request.Context())
	leavers, err := installation.Leavers(installation.Today)
	if err != nil {
		return err
	}
	lastDays := map[string]calendar.Date{}
	for _, leaver := range leavers {
		lastDays[leaver.ID] = leaver.LastDay
	}
	page.Leavers, page.Schools, page.Classes = len(leavers), installation.Known.Schools, installation.Known.Classes
	for _, account := range accounts {
		if account.Disabled && lastDays[account.User] != 0 {
			page.Leavers--
		}
	}
	add := func(id, name string) {
		if !strings.Contains(web.SearchKey(id+"\x00"+name), web.SearchKey(page.Filter)) || page.OnlyLeavers && lastDays[id] == 0 {
			return
		}
		row := accountRow{admin.Account{User: id}, name, lastDays[id]}
		if i, found := slices.BinarySearchFunc(accounts, id, func(a admin.Account, id string) int { return strings.Compare(a.User, id) }); found {
			row.Account = accounts[i]
		}
		if len(page.Rows) < maxAccountsShown {
			page.Rows = append(page.Rows, row)
		} else {
			page.More++
		}
	}
	if rosterErr != nil { // a stolen account must be shut even then
		page.RosterProblem = rosterErr.Error()
		for _, account := range accounts {
			add(account.User, "")
		}
	}
	for _, teacher := range installation.Known.Teachers {
		add(teacher.ID, teacher.Name)
	}
	for _, student := range installation.Known.Students {
		add(student.ID, student.Name)
	}
	return web.Render(v, statusOf(page.Problems), "accounts", v.Say("accounts"), page)
}

func accountsForm(v *web.Visit) error {
	return administer(v, func(client *admin.Client) error { return showAccounts(v, client, accountsPage{}) })
}

func changeAccount(v *web.Visit) error {
	return administer(v, func(client *admin.Client) (err error) {
		var page accountsPage
		switch user, do := v.Request.PostFormValue("user"), v.Request.PostFormValue("do"); do {
		case "invite":
			var links map[string]string
			links, err = client.InviteUsers(v.Request.Context(), []string{user})
			page.Invited, page.Link, page.SignInName = user, links[user], v.Gateway.SignInName(v.Request.Context(), user)
		case "enable":
			err = client.SetDisabled(v.Request.Context(), user, false)
		case "disable":
			err = client.DisableUnlessLast(v.Request.Context(), user)
		case "demote":
			if err = client.DemoteUnlessLast(v.Request.Context(), user); err == nil && user == v.Caller().User {
				v.Redirect("/", nil)
				return nil
			}
		case "unlock":
			err = client.Unlock(v.Request.Context(), user)
		case "unbind":
			if user == v.Caller().User && !v.Claim().Standing.HasPassword {
				page.Problems = []string{v.Say("unlink-needs-password")}
			} else {
				err = client.Unbind(v.Request.Context(), user)
			}
		}
		if err != nil {
			return err
		}
		return showAccounts(v, client, page)
	})
}

// disableLeavers leaves out the visitor, who would be signed out halfway.
func disableLeavers(v *web.Visit) error {
	refuse := func(v *web.Visit, client *admin.Client, problems []string) error {
		return showAccounts(v, client, accountsPage{Problems: problems})
	}
	return propose(v, refuse, func(client *admin.Client, installation roster.Installation, revision uint64) (proposal, error) {
		installation.School = v.Request.PostFormValue("school")
		all, err := client.EnabledLeavers(v.Request.Context(), installation)
		var leavers []roster.Leaver
		p := proposal{Back: "/web/admin/accounts", Done: "leavers-disabled"}
		for _, leaver := range all {
			if leaver.ID == v.Caller().User {
				p.Notes = append(p.Notes, v.Say("leavers-not-you"))
				continue
			}
			who := say.Named(leaver.Name, leaver.ID).In(say.Language(v.Language()))
			leavers, p.Lines = append(leavers, leaver), append(p.Lines, v.Say("leaver-line", who, v.SayDate(leaver.LastDay)))
		}
		p.Apply = func(ctx context.Context, client *admin.Client) error {
			return client.DisableLeavers(ctx, leavers, revision)
		}
		return p, err
	})
}
