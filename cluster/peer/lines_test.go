package peer

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type pair struct {
	client *Client
	server *httptest.Server
	node   Target
}

// connect starts a node that answers with the caller's address, and then as the path says.
func connect(t *testing.T) pair {
	authority := must(NewAuthority())
	credentialsOf := func(id Identity) *Credentials { return must(NewCredentials(must(authority.NewKeys(id, time.Hour)))) }
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/silent":
			<-r.Context().Done()
			return
		case "/early":
			w.WriteHeader(http.StatusEarlyHints)
		case "/wordy":
			w.Header().Set("Note", strings.Repeat("a", 2*maxHeaderBytes))
		}
		_, _ = io.WriteString(w, r.RemoteAddr)
		if r.URL.Path != "/short" {
			_, _ = io.WriteString(w, strings.Repeat("another reader's record\n", 10_000))
		}
		if r.URL.Path == "/broken" {
			panic(http.ErrAbortHandler)
		}
	}))
	server.TLS = credentialsOf(Identity{Role: Node, Name: "one"}).ServerTLS(false)
	server.StartTLS()
	client := NewClient(credentialsOf(Identity{Role: Gateway}), nil)
	t.Cleanup(func() { client.Hangup(); server.Close() })
	return pair{client, server, Target{Role: Node, Name: "one", Address: server.Listener.Addr().String()}}
}

func (p pair) read(ctx context.Context, method, path string, limit int64) (string, error) {
	response, err := p.client.Do(p.node, must(http.NewRequestWithContext(ctx, method, "https://school.example"+path, nil)))
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(io.LimitReader(response.Body, limit))
	return string(text), err
}

func TestConnectionIsUsedAgainOnlyAfterAWholeAnswer(t *testing.T) {
	p := connect(t)
	from := func() string { return must(p.read(t.Context(), "GET", "/short", 100)) }
	first := from()
	if must(p.read(t.Context(), "GET", "/long", 1<<20)); from() != first {
		t.Error("a whole answer cost the connection")
	}
	must(p.read(t.Context(), "GET", "/long", 100))
	if next := from(); next == first || strings.Contains(next, "record") {
		t.Errorf("after part of an answer came %q", next)
	}
	if _, err := p.read(t.Context(), "GET", "/broken", 1<<20); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("an answer that broke off gave %v", err)
	}
	first = from()
	if p.server.CloseClientConnections(); from() == first {
		t.Error("a closed connection answered")
	}
}

func TestNewEnrolmentGetsNewConnections(t *testing.T) {
	for _, method := range []string{"GET", "POST"} {
		p := connect(t)
		first := must(p.read(t.Context(), method, "/short", 100))
		if p.node.Enrolment = "later"; must(p.read(t.Context(), method, "/short", 100)) == first {
			t.Errorf("%s went to the machine from before", method)
		}
		p.node.Name = "two"
		if _, err := p.read(t.Context(), method, "/short", 100); err == nil {
			t.Errorf("%s took one node for another", method)
		}
	}
}

func TestOddAnswerIsAnError(t *testing.T) {
	p := connect(t)
	for _, path := range []string{"/early", "/wordy"} {
		if text, err := p.read(t.Context(), "GET", path, 100); err == nil {
			t.Errorf("%s gave %q", path, text)
		}
	}
}

func TestGetEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := connect(t).read(ctx, "GET", "/silent", 100); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
}
