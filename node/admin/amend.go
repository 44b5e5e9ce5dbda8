package admin

import (
	"context"
	"errors"
	"maps"
	"slices"

	"kaban/davfs"
	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/node/internal/api"
	"kaban/node/internal/literal"
	"kaban/node/roster"
)

// FinishAmendment completes one that was interrupted, or waits for the one under way. Call it before planning another.
func (c *Client) FinishAmendment(ctx context.Context) error {
	_, err := call(ctx, c, rosterTimeout, api.Correct, api.CorrectRequest{})
	return err
}

// ReviewAmendment adds the notes that depend on the policy and on the students' files, in a language.
func (c *Client) ReviewAmendment(ctx context.Context, a *roster.Amendment, language string) error {
	note := func(english, japanese string, values ...any) {
		a.Notes = append(a.Notes, say.Both(english, japanese, values...).In(say.Language(language)))
	}
	correction := a.Correction
	if correction.From == "" {
		return nil
	}
	policy, err := c.Policy(ctx, 0)
	if err != nil && !errors.Is(err, graph.ErrNotFound) {
		return err
	}
	if err == nil && literal.In(policy).Name(correction.From) {
		note("The policy in force names %q. Such a rule will be about whoever gets that id next, and about nobody until then; correct the policy and publish it.",
			"現在のポリシーに %q が書かれています。その規則は、次にこのIDを使う人や学校に適用されてしまいます。ポリシーを直して公開してください。", correction.From)
	}
	if correction.Of != graph.AStudent || (correction.To != "" && !correction.Merge) {
		return nil
	}
	files, err := c.inventory(ctx, slices.DeleteFunc([]string{correction.From, correction.To}, func(id string) bool { return id == "" }))
	if err == nil && correction.To == "" && len(files[correction.From]) > 0 {
		return api.ErrHoldsRecords(correction.From)
	}
	for _, file := range files[correction.From] {
		if slices.ContainsFunc(files[correction.To], func(kept davfs.Listed) bool { return dav.NameKey(kept.Path) == dav.NameKey(file.Path) }) {
			note("Both have %s. Both files are kept, and that of %s gets another name.", "どちらにも %s があります。両方とも残し、%s のほうの名前を変えます。", file.Path, correction.From)
		}
	}
	return err
}

// Amended is what an amendment has done that could not be planned.
type Amended struct {
	// Renamed has the new path of each of a duplicate's files whose own was taken.
	Renamed map[string]string `json:"renamed,omitempty"`
	// Waiting is a node that has yet to do its part. Until it has, the student's records answer 503.
	Waiting string `json:"waiting,omitempty"`
}

// Sentences says the same in a language.
func (done Amended) Sentences(language string) []string {
	var texts []say.Text
	for _, old := range slices.Sorted(maps.Keys(done.Renamed)) {
		texts = append(texts, say.Both("The duplicate's %s is now %s.", "なくすほうの登録にあった %s は、%s という名前になりました。", old, done.Renamed[old]))
	}
	if done.Waiting != "" {
		texts = append(texts, say.Both("Node %s has yet to do its part, and will when it runs. Until then the student's records cannot be opened.",
			"ノード %s の処理が残っています。ノードが動きしだい自動で完了します。それまで、この生徒の記録は開けません。", done.Waiting))
	}
	return say.Each(texts, say.Language(language))
}

// Amend carries out what was planned at a revision, or fails with graph.ErrConflict if the roster has changed since.
// A merge takes as long as a move does.
func (c *Client) Amend(ctx context.Context, a roster.Amendment, revision uint64) (Amended, error) {
	request := api.CorrectRequest{Revision: revision, Relations: a.Retracted, Correction: a.Correction}
	done, err := api.Correct.Call(ctx, c.peers, c.gateway, request)
	return Amended(done), err
}
