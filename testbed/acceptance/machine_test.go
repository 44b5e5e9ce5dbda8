//go:build unix

package acceptance

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"kaban/cluster/peer"
	"kaban/internal/durable"
	"kaban/internal/testkit"
)

func awaitMetric(t testing.TB, url, line string) {
	t.Helper()
	testkit.Until(t, line, func() bool { return strings.Contains(probe(url, "/metrics"), "\n"+line) })
}

func TestSavesStopAtTheReserveAndAllElseGoesOn(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	f.run("repo", "import", "hana", writeFiles(t, "a", "first", "b", "second"), "--into", "Personal")
	_, url := f.serve("--disk-reserve", "1000TB")
	c := asSato(t, url)
	c.Put("Personal/a", "more").Is(507).Has("kaban repo purge")
	c.Put("Personal/empty", "").Is(507)
	c.Do("MKCOL", "Personal/folder", "").Is(507)
	c.To("COPY", "Personal/a", "Personal/copy").Is(507)
	c.Do("PROPPATCH", "Personal/a", `<propertyupdate xmlns="DAV:"><set><prop><x xmlns="urn:x">y</x></prop></set></propertyupdate>`).Is(507)
	c.Do("MKCOL", "Record/2019/math/folder", "").Is(403)
	f.fails("disk is full", "repo", "import", "hana", writeFiles(t, "c", "third"), "--into", "Personal")

	c.Get("Personal/a").Reads("first")
	c.Do("DELETE", "Personal/b", "").Is(204)
	c.Lists("Personal", "a", "health/")
	f.run("repo", "purge", "hana", "Personal/b", "--yes")
	expectIn(t, f.run("status"), "disk full: saves are refused", "kaban repo purge")
	awaitMetric(t, url, "kaban_disk_full 1")
	f.run("account", "promote", "sato")
	signedIn(t, url, "sato", satosPassword).get("/web/admin/nodes").Is(200).Has("The disk is full").Lacks("clock")
}

// editStored changes one field of a stored JSON file.
func editStored[T any](t testing.TB, path, field string, edit func(*T)) {
	data, value := must(durable.ReadJSON[map[string]json.RawMessage](path, 1)), new(T)
	check(t, json.Unmarshal(data[field], value))
	edit(value)
	data[field] = must(json.Marshal(value))
	check(t, durable.WriteJSON(path, 1, data))
}

// aYearAhead returns the certificate as a clock that was a year ahead would have issued it.
func aYearAhead(der []byte, authority peer.Authority) []byte {
	certificate := must(x509.ParseCertificate(der))
	certificate.NotBefore, certificate.NotAfter = certificate.NotBefore.AddDate(1, 0, 0), certificate.NotAfter.AddDate(1, 0, 0)
	return must(x509.CreateCertificate(rand.Reader, certificate, must(x509.ParseCertificate(authority.Certificate)), certificate.PublicKey.(ed25519.PublicKey), authority.Key))
}

func TestWrongClocksAreOutlivedAndReported(t *testing.T) {
	t.Parallel()
	f := newSchool(t)
	var authority peer.Authority
	editStored(t, filepath.Join(f.dir, "gateway/trust.json"), "authority", func(a *peer.Authority) {
		a.Certificate = aYearAhead(a.Certificate, *a)
		authority = *a
	})
	editStored(t, filepath.Join(f.dir, "nodes/local/membership.json"), "keys", func(keys *peer.Keys) {
		keys.Authority, keys.Certificate = authority.Certificate, aYearAhead(keys.Certificate, authority)
	})
	_, url := f.serve()
	asSato(t, url).Put("Personal/a", "x").Is(201)
	if status := f.status(); status.Nodes[0].CertificateExpires.After(time.Now().AddDate(1, 0, 0)) || status.Warnings != nil {
		t.Errorf("%+v", status)
	}

	machine, running := f.addNode("ahead", "testbed", "node", "--today", time.Now().AddDate(1, 0, 3).Format(time.DateOnly))
	running.await(t, "status to say so", func() bool { return strings.Contains(f.run("status"), "days ahead of the gateway's") })
	running.await(t, "the log to say so", func() bool { return strings.Contains(running.output(), "days ahead of the gateway's") })
	for _, url := range []string{url, f.node("ahead").URL} {
		awaitMetric(t, url, "kaban_clock_offset_seconds 3.1")
	}
	running.stop(syscall.SIGTERM)
	machine.start("node").await(t, "the clocks to agree", func() bool { return f.status().Warnings == nil })
}
