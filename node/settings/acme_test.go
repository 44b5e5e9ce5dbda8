package settings

import (
	"maps"
	"strings"
	"testing"
)

func TestACMESettings(t *testing.T) {
	good := map[string]string{"acme-directory": "https://ca.example/dir", "host-name": "kaban.school.example", "acme-binding": "id:c2VjcmV0"}
	s, err := Load(t.TempDir(), good)
	if err != nil || !s.HTTPS() || Default().ACMEDirectory != "" || s.WithClientsOnLoopback().ACMEDirectory != "" {
		t.Errorf("only a server that is told to may contact an authority: %v", err)
	}
	for _, bad := range [][3]string{
		{"acme-directory", "http://ca.example/dir", "https URL"}, {"host-name", "", "needs host-name"}, {"host-name", "10.0.0.1", "names only"},
		{"proxy", "10.0.0.1", "keep one"}, {"allow-plain-http", "true", "keep one"}, {"acme-email", "office", "must be like"}, {"acme-binding", "c2VjcmV0", "a colon"},
	} {
		flags := maps.Clone(good)
		flags[bad[0]] = bad[1]
		if _, err := Load(t.TempDir(), flags); err == nil || !strings.Contains(err.Error(), bad[2]) {
			t.Errorf("%v: %v", bad, err)
		}
	}
}
