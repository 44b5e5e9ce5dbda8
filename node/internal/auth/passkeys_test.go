package auth

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"testing"

	"github.com/go-webauthn/webauthn/webauthn"
)

func TestAPasskeySignsInWhileThePasswordIsLocked(t *testing.T) {
	a, origin := cheapAccounts(t, "sato"), &url.URL{Scheme: "https", Host: "kaban.school.example"}
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	public, private, err := ed25519.GenerateKey(nil)
	const coseEd25519 = "\xa4\x01\x01\x03\x27\x20\x06\x21\x58\x20"
	must(errors.Join(err, handleTable.Write(a.db, "handle", "sato"), a.update("sato", func(stored *account) error {
		key := webauthn.Credential{ID: []byte("key"), PublicKey: append([]byte(coseEd25519), public...), Flags: webauthn.CredentialFlags{UserVerified: true}}
		stored.Factors = factors{Handle: "handle", Passkeys: []passkey{{Credential: key}}}
		return nil
	})))
	a.Settings.LockoutAfter = 4
	for host := range 4 {
		_, err := a.Verify(t.Context(), Attempt{User: "sato", Password: newSecret(), From: fmt.Sprint("192.0.2.", host)})
		must(err)
	}
	if until, _ := a.LockedUntil("sato"); until.IsZero() {
		t.Fatal("the password is not locked")
	}

	ceremony, err := a.BeginPasskey(origin, "")
	must(err)
	client := fmt.Appendf(nil, `{"type":"webauthn.get","challenge":%q,"origin":%q}`, ceremony.session.Challenge, origin)
	party, clientSum, text := sha256.Sum256([]byte(origin.Host)), sha256.Sum256(client), base64.RawURLEncoding.EncodeToString
	data := append(party[:], 0b101, 0, 0, 0, 1) // present and verified, for the first time
	answer, err := a.ReadPasskey(ceremony, fmt.Sprintf(
		`{"id":%q,"rawId":%[1]q,"type":"public-key","response":{"clientDataJSON":%q,"authenticatorData":%q,"signature":%q,"userHandle":%q}}`,
		text([]byte("key")), text(client), text(data), text(ed25519.Sign(private, slices.Concat(data, clientSum[:]))), text([]byte("handle"))))
	must(err)
	if err := a.UsePasskey(answer); err != nil || answer.User != "sato" {
		t.Errorf("the passkey of %q: %v", answer.User, err)
	}
}
