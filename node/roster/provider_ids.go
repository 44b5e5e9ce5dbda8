package roster

import (
	"regexp"
	"strings"
	"unicode"

	"kaban/enforce/graph"
	"kaban/internal/say"
	"kaban/internal/table"
	"kaban/node/internal/usernames"
)

const (
	providerIDColumn = "provider id"
	maxProviderID    = 255 // as OpenID Connect limits a subject
)

// A spreadsheet keeps 15 digits of a number, and Google's ids have 21.
var roundedNumber = regexp.MustCompile(`^(\d(\.\d+)?[eE]\+\d+|\d{15}0{6})$`)

func (r *reader) providerID(row table.Row, known string) string {
	id := rareOr(row, providerIDColumn, known)
	switch {
	case id == known:
	case roundedNumber.MatchString(id):
		r.report.Add(row.Wrong(providerIDColumn, say.Error("%q has been rounded by a spreadsheet; format the column as text, and paste the ids again",
			"「%s」は表計算ソフトで丸められています。列の書式を「文字列」にして、貼り付け直してください", id)))
	case len(id) > maxProviderID || strings.ContainsFunc(id, func(c rune) bool { return c <= ' ' || c == '@' || c >= unicode.MaxASCII }):
		r.report.Add(row.Wrong(providerIDColumn, say.Error("this is no provider id; give Google's user id or Entra's object id, and not an address, which can pass to someone else",
			"学校アカウントIDとして読めません。メールアドレスではなく、Google のユーザーIDか Entra のオブジェクトIDを書いてください")))
	}
	return id
}

// sharedProviderIDs finds those of the changed people whose provider id is also someone else's.
func sharedProviderIDs(changes, after graph.Roster) (problems []error) {
	var everyone *usernames.Index
	for _, person := range changes.SignInNames() {
		if person.ProviderID == "" {
			continue
		}
		if everyone == nil {
			everyone = usernames.New(after.SignInNames())
		}
		if everyone.AtProvider(person.ProviderID) != person.ID {
			problems = append(problems, say.Error("the provider id %[2]s of %[1]s is also someone else's; give each person their own",
				"%s の学校アカウントID %s は、ほかの人にも付いています。1人に1つずつにしてください", person.ID, person.ProviderID))
		}
	}
	return problems
}
