package server

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"kaban/internal/dav"
	"kaban/node/internal/https"
)

// overHTTP2 runs a client and a server on one connection, on synctest's clock.
func overHTTP2(t *testing.T, handler http.HandlerFunc, use func(t *testing.T, client *http.Client)) {
	synctest.Test(t, func(t *testing.T) {
		public, key, _ := ed25519.GenerateKey(nil)
		der, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, public, key)
		if err != nil {
			t.Fatal(err)
		}
		source := https.Source(func() (*tls.Certificate, error) {
			return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}, nil
		})
		near, far := net.Pipe()
		listener := onePipe{conns: make(chan net.Conn, 1)}
		listener.done, listener.stop = context.WithCancel(context.Background())
		listener.conns <- far
		ctx, cancel := context.WithCancel(t.Context())
		served := make(chan struct{})
		go func() {
			defer close(served)
			if err := serve(ctx, tls.NewListener(listener, source.Config()), handler, slog.New(slog.DiscardHandler)); err != nil {
				t.Error(err)
			}
		}()
		transport := &http.Transport{
			DialContext:     func(context.Context, string, string) (net.Conn, error) { return near, nil },
			TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, Protocols: new(http.Protocols), ExpectContinueTimeout: time.Hour, MaxConnsPerHost: 1,
		}
		transport.Protocols.SetHTTP2(true)
		stop := func() { cancel(); <-served }
		use(t, &http.Client{Transport: transport})
		_ = near.Close()
		stop()
		time.Sleep(time.Hour) // for every timer
	})
}

// drip gives so many bytes each second.
type drip struct {
	each, left int
	read       atomic.Bool
}

func (d *drip) Read(p []byte) (int, error) {
	if d.read.Store(true); d.left == 0 {
		return 0, io.EOF
	}
	time.Sleep(time.Second)
	n := min(d.each, d.left, len(p))
	d.left -= n
	return n, nil
}

func readAll(w http.ResponseWriter, r *http.Request) {
	switch r.URL.Path {
	case "/refuse":
		http.Error(w, "too large", http.StatusRequestEntityTooLarge)
		return
	case "/busy":
		time.Sleep(3 * stallTimeout)
	}
	if _, err := io.Copy(io.Discard, r.Body); err != nil {
		dav.WriteError(w, r, slog.New(slog.DiscardHandler), dav.BodyError(err))
	}
}

func expectPut(t *testing.T, client *http.Client, path string, body io.Reader, want int, header ...string) {
	t.Helper()
	request, _ := http.NewRequest(http.MethodPut, "https://kaban.example"+path, body)
	if header != nil {
		request.Header.Set(header[0], header[1])
	}
	response, err := client.Do(request)
	if err != nil {
		t.Errorf("%s: %v", path, err)
		return
	}
	defer response.Body.Close()
	if _, err := io.ReadAll(response.Body); response.StatusCode != want || response.ProtoMajor != 2 || err != nil {
		t.Errorf("%s: %s %s, %v; want %d", path, response.Proto, response.Status, err, want)
	}
}

func TestHTTP2PacesAndRefusesEachUploadAlone(t *testing.T) {
	overHTTP2(t, readAll, func(t *testing.T, client *http.Client) {
		expectPut(t, client, "/", &drip{each: 10, left: 1000}, http.StatusRequestTimeout)
		expectPut(t, client, "/", &drip{each: 1000, left: 200_000}, http.StatusOK)
		expectPut(t, client, "/refuse", bytes.NewReader(make([]byte, 8<<20)), http.StatusRequestEntityTooLarge)
		unasked := &drip{each: 1, left: 1}
		if expectPut(t, client, "/refuse", unasked, http.StatusRequestEntityTooLarge, "Expect", "100-continue"); unasked.read.Load() {
			t.Error("a refused body was asked for")
		}
		expectPut(t, client, "/", &drip{each: 1, left: 1}, http.StatusOK, "Expect", "100-continue")
	})
}

func TestHTTP2DoesNotBlameAClientForABusyServer(t *testing.T) {
	overHTTP2(t, readAll, func(t *testing.T, client *http.Client) {
		expectPut(t, client, "/", nil, http.StatusOK)
		done := make(chan struct{})
		go func() {
			defer close(done)
			expectPut(t, client, "/busy", bytes.NewReader(make([]byte, 5<<20)), http.StatusOK)
		}()
		synctest.Wait()
		expectPut(t, client, "/", bytes.NewReader(make([]byte, 1<<20)), http.StatusOK) // not starved by it
		<-done
	})
}

func TestHTTP2AnswerMayPauseButNotPassForWhole(t *testing.T) {
	part := strings.Repeat("x", 8<<10)
	overHTTP2(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, part)
		if time.Sleep(2 * stallTimeout); r.URL.Path == "/broken" {
			panic(http.ErrAbortHandler)
		}
		_, _ = io.WriteString(w, part)
	}, func(t *testing.T, client *http.Client) {
		for path, whole := range map[string]bool{"/slow": true, "/broken": false} {
			response, err := client.Get("https://kaban.example" + path)
			if err != nil {
				t.Fatal(err)
			}
			text, err := io.ReadAll(response.Body)
			if _ = response.Body.Close(); (err == nil) != whole || (string(text) == part+part) != whole {
				t.Errorf("%s: %d bytes, %v", path, len(text), err)
			}
		}
	})
}

func TestHTTP2DropsAReaderWhoStops(t *testing.T) {
	dropped := atomic.Bool{}
	overHTTP2(t, func(w http.ResponseWriter, _ *http.Request) {
		for piece := make([]byte, 32<<10); !dropped.Load(); {
			_, err := w.Write(piece)
			dropped.Store(err != nil)
		}
	}, func(t *testing.T, client *http.Client) {
		response, err := client.Get("https://kaban.example/")
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		if time.Sleep(stallTimeout + time.Second); !dropped.Load() {
			t.Error("the handler still waits")
		}
	})
}

func TestShutdownWaitsForHTTP2Handlers(t *testing.T) {
	var s streams
	release, began := make(chan struct{}), make(chan struct{})
	ended := atomic.Bool{}
	handler := s.paced(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { close(began); <-release; ended.Store(true) }))
	go handler.ServeHTTP(httptest.NewRecorder(), &http.Request{ProtoMajor: 2})
	<-began
	go close(release)
	if s.wait(); !ended.Load() {
		t.Error("a handler still runs")
	}
}

func TestHTTP2BodyThatNeverCameIsNotAnEmptyOne(t *testing.T) {
	answer := httptest.NewRecorder()
	new(streams).paced(http.HandlerFunc(readAll)).ServeHTTP(answer, &http.Request{ProtoMajor: 2, Header: http.Header{"Content-Length": {"100"}}})
	if answer.Code != http.StatusBadRequest {
		t.Errorf("got %d", answer.Code)
	}
}
