package server

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"kaban/internal/contain"
)

// Under HTTP/2 requests share a connection. So nothing is gathered, and it is the stream that lingers.
// And a deadline there ends a stream even if nothing waits for the client, so each lasts only as long as one read or write.

// The connection's window has room for every stream's, or uploads that wait for a node would starve the others.
const maxStreams, streamWindow = 16, 240 << 10

func http2Limits() *http.HTTP2Config {
	return &http.HTTP2Config{
		MaxConcurrentStreams: maxStreams, MaxReceiveBufferPerStream: streamWindow, MaxReceiveBufferPerConnection: maxStreams * streamWindow,
		WriteByteTimeout: stallTimeout,
	}
}

// streams are the handlers of HTTP/2, which can outlive their connection.
type streams struct{ running sync.RWMutex }

// wait returns when none runs, and lets no other start.
func (s *streams) wait() { s.running.Lock() }

// paced keeps clients of either protocol moving.
func (s *streams) paced(next http.Handler) http.Handler {
	alone := paced(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ProtoMajor < 2 {
			alone.ServeHTTP(w, r)
			return
		}
		if !s.running.TryRLock() {
			panic(http.ErrAbortHandler)
		}
		defer s.running.RUnlock()
		stream := http.NewResponseController(w)
		r = r.WithContext(r.Context())
		body := &streamBody{ReadCloser: r.Body}
		switch {
		case r.ContentLength != 0:
			r.Body = body
		case strings.Trim(r.Header.Get("Content-Length"), "0") != "": // net/http takes it for empty, which would empty a file
			http.Error(w, "The request's body was cut short; nothing was changed.", http.StatusBadRequest)
			return
		default:
			r.Body = http.NoBody
		}
		next.ServeHTTP(streamWriter{w, stream}, r)
		_ = stream.SetWriteDeadline(time.Now().Add(stallTimeout)) // for what is still buffered
		if (r.ContentLength < 0 || r.ContentLength > sentAtOnce) && !body.whole.Load() && stream.Flush() == nil {
			select {
			case <-r.Context().Done():
			case <-time.After(streamLinger):
			}
		}
	})
}

// A stream whose client is still sending ends with a reset, and curl drops an answer that arrives together with that.
const sentAtOnce, streamLinger = 64 << 10, time.Second

// streamBody has a timer of its own: a relay may read after the handler has ended, when setting a deadline would panic.
type streamBody struct {
	io.ReadCloser
	waited  time.Duration
	arrived int
	ended   error
	whole   atomic.Bool
}

func (b *streamBody) Read(p []byte) (n int, err error) {
	if b.ended != nil {
		return 0, b.ended
	}
	began := time.Now()
	stalled := time.AfterFunc(stallTimeout-b.waited, func() {
		defer contain.Log()
		_ = b.Close() // which ends the read
	})
	if n, b.ended = b.ReadCloser.Read(p); !stalled.Stop() {
		b.ended = fmt.Errorf("the body has stalled: %w", os.ErrDeadlineExceeded)
	}
	if b.waited, b.arrived = b.waited+time.Since(began), b.arrived+n; b.arrived >= paceBytes {
		b.waited, b.arrived = 0, 0
	}
	b.whole.Store(errors.Is(b.ended, io.EOF))
	return n, b.ended
}

type streamWriter struct {
	http.ResponseWriter
	stream *http.ResponseController
}

func (w streamWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w streamWriter) Write(p []byte) (int, error) {
	defer w.allow(len(p))()
	return w.ResponseWriter.Write(p)
}

func (w streamWriter) FlushError() error {
	defer w.allow(0)()
	return w.stream.Flush()
}

func (w streamWriter) allow(size int) (lift func()) {
	_ = w.stream.SetWriteDeadline(writeDeadline(size))
	return func() { _ = w.stream.SetWriteDeadline(time.Time{}) }
}
