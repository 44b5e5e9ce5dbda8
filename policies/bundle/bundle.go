// Package bundle signs and checks the versioned policy that travels between nodes. It keeps no key, and
// neither stores nor sends a bundle.
//
// A bundle is a header line, a line with an Ed25519 signature in hex, and a JSON body.
// The signature covers the header and the body.
package bundle

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"kaban/policies"
	"kaban/policies/xacml"
)

const header = "kaban policy bundle, format 1\n"

// maxSize is the size in bytes of the largest bundle.
const maxSize = 32 << 20

// Contents is what an administrator signs.
type Contents struct {
	Version   uint64    `json:"version"`
	Published time.Time `json:"published"`
	// By is the administrator who published it. Older bundles do not say.
	By string `json:"by,omitempty"`
	// Sources are the files as written; Documents, the XACML that nodes evaluate.
	Sources   []xacml.Source `json:"sources"`
	Documents []xacml.Source `json:"documents"`
}

// Bundle has a good signature and a policy that compiles.
type Bundle struct {
	Contents
	// Hash is the SHA-256 of the body, in hex.
	Hash   string
	Engine *xacml.Engine
	policies.Attachments
	// Signed is the form that is stored and sent.
	Signed []byte
}

// Sign returns the stored form of contents.
func Sign(contents Contents, key ed25519.PrivateKey) ([]byte, error) {
	body, err := json.Marshal(contents)
	if err != nil {
		return nil, err
	}
	signature := ed25519.Sign(key, append([]byte(header), body...))
	return fmt.Appendf(nil, "%s%x\n%s", header, signature, body), nil
}

// Open checks the signature before it reads anything else, then compiles the policy.
func Open(signed []byte, key ed25519.PublicKey) (*Bundle, error) {
	if len(signed) > maxSize {
		return nil, fmt.Errorf("the policy bundle is over %d MiB", maxSize>>20)
	}
	rest, known := bytes.CutPrefix(signed, []byte(header))
	if !known {
		return nil, errors.New("this is not a policy bundle of a known format")
	}
	signatureHex, body, _ := bytes.Cut(rest, []byte("\n"))
	signature, err := hex.DecodeString(string(signatureHex))
	if err != nil || len(key) != ed25519.PublicKeySize || !ed25519.Verify(key, append([]byte(header), body...), signature) {
		return nil, errors.New("the policy bundle was altered, or not signed by this installation")
	}
	sum := sha256.Sum256(body)
	opened := &Bundle{Hash: hex.EncodeToString(sum[:]), Signed: signed}
	if err := json.Unmarshal(body, &opened.Contents); err != nil {
		return nil, fmt.Errorf("the policy bundle cannot be read: %w", err)
	}
	if opened.Engine, err = policies.Load(opened.Documents); err == nil {
		opened.Attachments, err = policies.Attach(opened.Engine, opened.Sources)
	}
	if err != nil {
		return nil, fmt.Errorf("policy version %d does not compile: %w", opened.Version, err)
	}
	return opened, nil
}
