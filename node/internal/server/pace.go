package server

import (
	"cmp"
	"io"
	"net/http"
	"sync/atomic"
	"time"
)

// A transfer may last any time, but must keep moving: a client gets stallTimeout for each
// paceBytes. That is about 4 kbit/s, far below any real line.
const (
	stallTimeout = 30 * time.Second
	paceBytes    = 16 << 10
)

func writeDeadline(size int) time.Time {
	return time.Now().Add(stallTimeout * time.Duration(1+size/(1<<20)))
}

// paced is for HTTP/1, where a request has its connection to itself.
func paced(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn := http.NewResponseController(w)
		setUnread(r.Context(), false)
		if r.Body != http.NoBody {
			// A handler that refuses never reads; the server then does, to reuse the connection.
			_ = conn.SetReadDeadline(time.Now().Add(stallTimeout))
			r = r.WithContext(r.Context()) // a copy: the server looks at its own request's body
			body := &pacedBody{ReadCloser: r.Body, conn: conn}
			r.Body = body
			defer func() { setUnread(r.Context(), !body.done.Swap(true)) }()
		}
		next.ServeHTTP(pacedWriter{w, conn, connOf(r.Context())}, r)
		_ = conn.SetWriteDeadline(time.Now().Add(stallTimeout)) // for what is still buffered
	})
}

type pacedBody struct {
	io.ReadCloser
	conn *http.ResponseController
	// waited is the time spent on the latest arrived bytes. Time between reads is not the client's fault.
	waited  time.Duration
	arrived int
	ended   error
	// done is set at the end of the body or of the handler. A relay may still be reading then.
	done atomic.Bool
}

func (b *pacedBody) Read(p []byte) (int, error) {
	if b.ended != nil || b.done.Load() { // a deadline set now would cancel this request, or the next
		return 0, cmp.Or(b.ended, http.ErrBodyReadAfterClose)
	}
	began := time.Now()
	_ = b.conn.SetReadDeadline(began.Add(stallTimeout - b.waited))
	n, err := b.ReadCloser.Read(p)
	b.waited, b.arrived, b.ended = b.waited+time.Since(began), b.arrived+n, err
	if err == io.EOF {
		b.done.Store(true)
	}
	if b.arrived >= paceBytes {
		b.waited, b.arrived = 0, 0
	}
	return n, err
}

type pacedWriter struct {
	http.ResponseWriter
	conn *http.ResponseController
	wire *lingeringConn // may be nil
}

func (w pacedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w pacedWriter) Write(p []byte) (n int, err error) {
	_ = w.conn.SetWriteDeadline(writeDeadline(len(p)))
	if w.wire == nil || len(p) < gatherFrom || len(p) > gatherUpTo {
		return w.ResponseWriter.Write(p)
	}
	err = w.wire.out.gather(func() (err error) { n, err = w.ResponseWriter.Write(p); return err }, w.conn.Flush)
	return n, err
}
