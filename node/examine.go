package node

import (
	"encoding/json"
	"io"
	"net/http"

	"kaban/davfs"
	"kaban/node/audit"
	"kaban/node/internal/api"
	"kaban/node/internal/host"
)

// examine tells an administrator which parts of a document its readers get, in the policy's own
// names for them. No content leaves the node.
func (n *node) examine(w io.Writer, r *http.Request, entry audit.Entry) error {
	var asked api.Inquiry
	if err := json.NewDecoder(r.Body).Decode(&asked); err != nil {
		return err
	}
	portions := map[string]davfs.Portion{}
	err := n.host.Use(r.Context(), entry.Student, func(repo host.Repository) error {
		for _, user := range asked.Users {
			facts, err := n.facts(r.Context(), user, entry.Student)
			if err != nil {
				return err
			}
			facts.Now, facts.Workflows = asked.Now, asked.Running
			judge, err := n.judgeFor(r.Context(), facts, asked.Running)
			if err != nil {
				return err
			}
			portion, isDocument, err := repo.PortionAt(judge, asked.Path)
			if err != nil {
				return err
			} else if isDocument {
				portions[user] = portion
			}
		}
		if entry.Path = asked.Path; len(portions) == 0 {
			return nil
		}
		return repo.Audit.Append(entry)
	})
	return answer(w, portions, err)
}
