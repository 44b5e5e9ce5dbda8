package adminpages

import (
	"bytes"
	"net/http"
	"slices"
	"strings"

	"kaban/node/admin"
	"kaban/node/gateway/internal/web"
	"kaban/node/internal/slips"
	"kaban/node/roster"
)

// printSlips invites a class, or all staff or students, and answers with the sheet: the links are kept nowhere.
func printSlips(v *web.Visit) error {
	chosen := v.Request.PostFormValue("for")
	who := admin.Invitees{Teachers: chosen == "teachers", Students: chosen == "students", Again: v.Request.PostFormValue("again") != ""}
	if class, is := strings.CutPrefix(chosen, "class:"); is {
		who.Class = class
	}
	return administer(v, func(client *admin.Client) error {
		installation, _, err := client.Installation(v.Request.Context())
		if err != nil {
			return err
		}
		users, err := inviteesOf(v, client, installation, who)
		if err != nil {
			return err
		} else if len(users) == 0 {
			return showAccounts(v, client, accountsPage{Problems: []string{v.Say("slips-nobody")}})
		}
		links, err := client.InviteUsers(v.Request.Context(), users)
		if err != nil {
			return err
		}
		installation.Language = v.Language()
		sheet := who.Slips(installation, links)
		sheet.Back = "/web/admin/accounts"
		var text bytes.Buffer
		if err := sheet.Write(&text); err != nil {
			return err
		}
		header := v.Response.Header()
		header.Set("Content-Security-Policy", strings.Replace(header.Get("Content-Security-Policy"), "style-src 'self'", "style-src "+slips.StyleSource(), 1))
		header.Set("Content-Type", "text/html; charset=utf-8")
		v.Response.WriteHeader(http.StatusOK)
		_, _ = text.WriteTo(v.Response) // a client that has gone needs no answer
		return nil
	})
}

func inviteesOf(v *web.Visit, client *admin.Client, installation roster.Installation, who admin.Invitees) ([]string, error) {
	accounts, err := client.Accounts(v.Request.Context())
	if err != nil {
		return nil, err
	}
	users, err := who.In(installation, accounts)
	if err != nil {
		return nil, err
	}
	leavers, err := installation.Leavers(installation.Today)
	return slices.DeleteFunc(users, func(user string) bool {
		_, left := slices.BinarySearchFunc(leavers, user, func(l roster.Leaver, id string) int { return strings.Compare(l.ID, id) })
		return left
	}), err
}
