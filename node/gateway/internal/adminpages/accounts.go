package adminpages

import (
	"net/http"
	"slices"
	"strings"

	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
)

const maxAccountsShown = 200

type accountsPage struct {
	Filter        string
	Rows          []accountRow
	More          int
	Invited, Link string
	SignInName    string
	RosterProblem string
}

type accountRow struct {
	admin.Account
	Name string
}

func showAccounts(v *web.Visit, client *admin.Client, page accountsPage) error {
	accounts, err := client.Accounts(v.Request.Context())
	if err != nil {
		return err
	}
	page.Filter = v.Request.FormValue("filter")
	add := func(id, name string) {
		if !strings.Contains(web.SearchKey(id+"\x00"+name), web.SearchKey(page.Filter)) {
			return
		}
		row := accountRow{admin.Account{User: id}, name}
		if i, found := slices.BinarySearchFunc(accounts, id, func(a admin.Account, id string) int { return strings.Compare(a.User, id) }); found {
			row.Account = accounts[i]
		}
		if len(page.Rows) < maxAccountsShown {
			page.Rows = append(page.Rows, row)
		} else {
			page.More++
		}
	}
	roster, err := client.Roster(v.Request.Context())
	if err != nil { // a stolen account must be shut even then
		page.RosterProblem = err.Error()
		for _, account := range accounts {
			add(account.User, "")
		}
	}
	for _, teacher := range roster.Teachers {
		add(teacher.ID, teacher.Name)
	}
	for _, student := range roster.Students {
		add(student.ID, student.Name)
	}
	return web.Render(v, http.StatusOK, "accounts", v.Say("accounts"), page)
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
		case "disable", "enable":
			err = client.SetDisabled(v.Request.Context(), user, do == "disable")
		}
		if err != nil {
			return err
		}
		return showAccounts(v, client, page)
	})
}
