package server

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/netip"

	"kaban/internal/dav"
	"kaban/node/internal/auth"
	"kaban/node/internal/telemetry"
)

// Caller is a signed-in user at an address.
type Caller struct {
	User, Address string
	// ReadOnly is true of one who has come with a read-only app password.
	ReadOnly bool
}

// Pages are web pages, which sign users in by themselves.
type Pages interface {
	Owns(r *http.Request) bool
	Serve(w http.ResponseWriter, r *http.Request, address string)
}

// Front is the port that clients use.
type Front struct {
	SignIn auth.Admit
	// Serve answers for a signed-in user. It returns an error only if it has sent nothing.
	Serve func(w http.ResponseWriter, r *http.Request, from Caller, path dav.Path) error
	// Pages may be nil.
	Pages Pages
	// Proxies, if any, are the only way in.
	Proxies []netip.Prefix
	// Ready says why requests would now get 503.
	Ready   func(context.Context) error
	Metrics *telemetry.Metrics
	Log     *slog.Logger
}

// Every answer shares these values; Header's methods replace a value, and never write into it.
var noStore, noSniff, sandbox = []string{"private, no-store"}, []string{"nosniff"}, []string{"default-src 'none'; sandbox"}

// ServeHTTP is no ServeMux, which would tidy paths and redirect.
func (f Front) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header["Cache-Control"], header["X-Content-Type-Options"], header["Content-Security-Policy"] = noStore, noSniff, sandbox
	if (r.Method == http.MethodGet || r.Method == http.MethodHead) && f.serveProbe(w, r) {
		return
	}
	f.Metrics.Observe(w, r, func(w http.ResponseWriter) {
		if err := f.serveUser(w, r); err != nil {
			dav.WriteError(w, r, f.Log, err)
		}
	})
}

func (f Front) serveProbe(w http.ResponseWriter, r *http.Request) (served bool) {
	switch r.URL.Path {
	case "/metrics":
		f.Metrics.ServeHTTP(w, r)
		return true
	case "/readyz":
		if f.Ready(r.Context()) != nil { // the cause may name things; it is in `kaban status`
			http.Error(w, "not ready", http.StatusServiceUnavailable)
			return true
		}
	case "/healthz":
	default:
		return false
	}
	_, _ = io.WriteString(w, "ok\n")
	return true
}

func (f Front) serveUser(w http.ResponseWriter, r *http.Request) error {
	address, err := clientAddress(r, f.Proxies)
	if err != nil {
		return err
	}
	if f.Pages != nil && f.Pages.Owns(r) {
		f.Pages.Serve(w, r, address)
		return nil
	}
	pass, err := auth.Basic(w, r, address, f.SignIn)
	if err != nil {
		return err
	}
	path, err := dav.ParsePath(r.URL)
	if err != nil {
		return err
	}
	switch {
	case r.Method == http.MethodOptions && pass.ReadOnly:
		dav.ReadOnlyOptions(w)
	case r.Method == http.MethodOptions:
		dav.Options(w)
	case pass.ReadOnly && !dav.OnlyReads(r.Method):
		return dav.ReadOnlyPassword.Refusal()
	default:
		return f.Serve(w, r, Caller{pass.User, address, pass.ReadOnly}, path)
	}
	return nil
}
