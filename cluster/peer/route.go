package peer

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"

	"kaban/enforce/graph"
	"kaban/internal/say"
)

// ErrForbidden means that the caller's certificate does not allow the call.
var ErrForbidden = errors.New("not allowed")

// The errors that keep their meaning across a call.
var errorCodes = map[string]error{
	"forbidden": ErrForbidden, "not-found": graph.ErrNotFound, "conflict": graph.ErrConflict, "invalid": graph.ErrInvalid,
}

const maxMessageBytes = 256 << 20 // a city's roster

// Route is a call with a JSON request and answer.
type Route[In, Out any] struct {
	Path string
	// Callers are the roles that may call it; the empty role is a stranger.
	Callers []Role
}

type failure struct {
	Code    string `json:"code,omitempty"`
	Message string `json:"message"`
	// Japanese is set if the message was worded in both languages.
	Japanese string `json:"ja,omitempty"`
}

func (f failure) Error() string { return f.Message }
func (f failure) Unwrap() error { return errorCodes[f.Code] }

// Call makes the call.
func (route Route[In, Out]) Call(ctx context.Context, client *Client, to Target, in In) (out Out, err error) {
	body, err := json.Marshal(in)
	if err != nil {
		return out, err
	}
	answer, err := client.Post(ctx, to, route.Path, bytes.NewReader(body))
	if err != nil {
		return out, err
	}
	defer answer.Close()
	text, err := io.ReadAll(io.LimitReader(answer, maxMessageBytes))
	if err != nil {
		return out, err
	}
	err = json.Unmarshal(text, &out)
	return out, err
}

// Post sends a stream and returns the answer's, or the error that WriteFailure sent.
func (c *Client) Post(ctx context.Context, to Target, path string, body io.Reader) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, path, body)
	if err != nil {
		return nil, err
	}
	response, err := c.Do(to, request)
	if err != nil {
		return nil, fmt.Errorf("cannot reach the %s at %s: %w", to.Role, to.Address, err)
	}
	if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	defer response.Body.Close()
	failed := failure{Message: fmt.Sprintf("the %s answered %s", to.Role, response.Status)}
	_ = json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&failed) // else the status says it
	if failed.Japanese != "" {
		return nil, say.Worded(failed, say.Text{English: failed.Error(), Japanese: failed.Japanese})
	}
	return nil, failed
}

// Handle serves the call on mux.
func (route Route[In, Out]) Handle(mux *http.ServeMux, serve func(context.Context, Identity, In) (Out, error)) {
	mux.HandleFunc("POST "+route.Path, func(w http.ResponseWriter, r *http.Request) {
		caller := Caller(r.TLS)
		if !slices.Contains(route.Callers, caller.Role) {
			WriteFailure(w, fmt.Errorf("%w: %s is not for this certificate", ErrForbidden, route.Path))
			return
		}
		limit := int64(maxMessageBytes)
		if caller.Role == "" {
			limit = 4 << 10
		}
		var in In
		var out Out
		err := json.NewDecoder(http.MaxBytesReader(w, r.Body, limit)).Decode(&in)
		if err == nil {
			_, _ = io.CopyN(io.Discard, r.Body, 1) // reaching the end lets the server notice a caller that hangs up
			out, err = serve(r.Context(), caller, in)
		}
		if err != nil {
			WriteFailure(w, err)
			return
		}
		_ = json.NewEncoder(w).Encode(out) // a caller that has gone needs no answer
	})
}

// WriteFailure answers a call with an error.
func WriteFailure(w http.ResponseWriter, err error) {
	failed, status := failure{Message: err.Error()}, http.StatusServiceUnavailable
	if japanese := say.Of(err).Japanese; japanese != failed.Message {
		failed.Japanese = japanese
	}
	for code, known := range errorCodes {
		if errors.Is(err, known) {
			failed.Code, status = code, http.StatusConflict
		}
	}
	if errors.Is(err, ErrForbidden) {
		failed.Code, status = "forbidden", http.StatusForbidden
	}
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(failed) // a caller that has gone needs no answer
}
