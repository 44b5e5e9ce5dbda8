package server

import (
	"context"
	"crypto/tls"
	"errors"
	stdlog "log"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"kaban/internal/contain"
	"kaban/node/internal/https"
)

const (
	headerTimeout  = 10 * time.Second
	idleTimeout    = 2 * time.Minute // longer than peers keep idle connections
	maxHeaderBytes = 64 << 10
	shutdownGrace  = 3 * time.Second
)

// Serve answers on both ports until ctx ends or a port fails. It then lets running
// requests finish for a moment, cuts off the rest, and returns when no handler runs.
func (p *Ports) Serve(ctx context.Context, clients, peers http.Handler, peerTLS *tls.Config, log *slog.Logger) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var errs [2]error
	var serving sync.WaitGroup
	handlers := [2]http.Handler{clients, peers}
	for i, listener := range [2]net.Listener{p.clients, tls.NewListener(p.peers, peerTLS)} {
		serving.Go(func() {
			defer contain.As(&errs[i])
			defer stop()
			errs[i] = serve(ctx, listener, handlers[i], log)
		})
	}
	if p.acme != nil {
		serving.Go(func() {
			defer contain.Log()
			Every(ctx, https.ACMEPeriod, nil, p.acme.Tend)
		})
	}
	serving.Wait()
	return errors.Join(errs[:]...)
}

func serve(ctx context.Context, listener net.Listener, handler http.Handler, log *slog.Logger) error {
	var connections sync.WaitGroup
	var silent sync.Map // connections that have sent nothing, which Shutdown would wait for
	var streams streams
	server := &http.Server{
		Handler: streams.paced(contained(handler)), HTTP2: http2Limits(),
		ReadHeaderTimeout: headerTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeaderBytes,
		DisableGeneralOptionsHandler: true, ConnContext: withConn,
		ErrorLog: stdlog.New(serverErrors{log}, "", 0),
		ConnState: func(conn net.Conn, state http.ConnState) {
			if state == http.StateNew {
				connections.Add(1)
				silent.Store(conn, nil)
				return
			}
			silent.Delete(conn)
			if state == http.StateClosed || state == http.StateHijacked {
				connections.Done()
			}
		},
	}
	ended := make(chan error, 1)
	go func() { ended <- contain.Run(func() error { return server.Serve(listener) }) }()
	var err error
	select {
	case err = <-ended:
	case <-ctx.Done():
		_ = listener.Close() // makes Serve return
		if closed := <-ended; !errors.Is(closed, net.ErrClosed) {
			err = closed
		}
	}
	for conn := range silent.Range {
		if conn, ok := conn.(net.Conn); ok {
			_ = conn.Close()
		}
	}
	grace, cancel := context.WithTimeout(context.Background(), shutdownGrace)
	defer cancel()
	if errors.Is(server.Shutdown(grace), context.DeadlineExceeded) {
		_ = server.Close() // an upload cut off here was never acknowledged, and leaves the old file
	}
	connections.Wait()
	streams.wait()
	return err
}

// serverErrors is where net/http complains. Commands and probes only knock, and that is no news.
type serverErrors struct{ log *slog.Logger }

func (s serverErrors) Write(line []byte) (int, error) {
	level, text := slog.LevelWarn, strings.TrimSpace(string(line))
	if strings.Contains(text, "TLS handshake error") && strings.HasSuffix(text, ": EOF") {
		level = slog.LevelDebug
	}
	s.log.Log(context.Background(), level, text)
	return len(line), nil
}

// Every runs task at once and then at each interval, or sooner when woken, until ctx ends. A panic ends one run.
func Every(ctx context.Context, interval time.Duration, wake <-chan struct{}, task func(context.Context)) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for ctx.Err() == nil {
		_ = contain.Run(func() error { task(ctx); return nil }) // which logs it
		select {
		case <-ctx.Done():
		case <-ticker.C:
		case <-wake:
		}
	}
}

// Wake nudges an Every through its channel, which has room for one.
func Wake(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}
