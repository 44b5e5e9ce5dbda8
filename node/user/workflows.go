package user

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"

	"kaban/node/internal/api"
)

type (
	// Workflows are those of a student that the user may see or start.
	Workflows = api.Workflows
	// Firing asks for a transition to fire.
	Firing = api.Firing
	// Fired says in which instance it did.
	Fired = api.Fired
)

// Workflows returns a student's.
func (c Client) Workflows(ctx context.Context, student string) (seen Workflows, err error) {
	err = c.do(ctx, http.MethodGet, student, "", "workflows", nil, func(body io.Reader) error { return json.NewDecoder(body).Decode(&seen) })
	return seen, err
}

// Fire fires a transition.
func (c Client) Fire(ctx context.Context, student string, firing Firing) (fired Fired, err error) {
	text, err := json.Marshal(firing)
	if err == nil {
		err = c.do(ctx, http.MethodPut, student, "", "fire", bytes.NewReader(text), func(body io.Reader) error { return json.NewDecoder(body).Decode(&fired) })
	}
	return fired, err
}
