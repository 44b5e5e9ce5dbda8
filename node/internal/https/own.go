// Package https provides the certificate that clients see. It never touches the authority or the keys by
// which members know each other.
package https

import (
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"
)

const recheckAfter = time.Second

// Source gives the certificate to show now.
type Source func() (*tls.Certificate, error)

// Config returns a listener's settings.
func (source Source) Config() *tls.Config {
	return &tls.Config{
		MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"},
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return source() },
	}
}

type pemFiles struct {
	certificateFile, keyFile string

	mu      sync.Mutex // guards the fields below
	checked time.Time
	text    []byte
	current *tls.Certificate
}

// FromFiles serves a school's own certificate, and takes up a renewed one by itself. While
// the files do not make a pair, as halfway through a renewal, the last good one stays.
func FromFiles(certificateFile, keyFile string, log *slog.Logger) (Source, error) {
	f := &pemFiles{certificateFile: certificateFile, keyFile: keyFile}
	if err := f.reload(); err != nil {
		return nil, err
	}
	return func() (*tls.Certificate, error) {
		f.mu.Lock()
		defer f.mu.Unlock()
		if time.Since(f.checked) > recheckAfter {
			if err := f.reload(); err != nil {
				log.Warn("keeping the certificate that was loaded last", "cause", err)
			}
		}
		return f.current, nil
	}, nil
}

func (f *pemFiles) reload() error {
	f.checked = time.Now()
	certificate, certificateErr := os.ReadFile(f.certificateFile)
	key, keyErr := os.ReadFile(f.keyFile)
	text := append(bytes.Clone(certificate), key...)
	if f.current != nil && bytes.Equal(text, f.text) {
		return nil
	}
	f.text = text
	pair, err := tls.X509KeyPair(certificate, key)
	if readErr := errors.Join(certificateErr, keyErr); readErr != nil {
		err = readErr
	}
	if err != nil {
		return fmt.Errorf("tls-certificate and tls-key: %w", err)
	}
	f.current = &pair
	return nil
}
