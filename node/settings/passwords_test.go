package settings

import (
	"strings"
	"testing"
)

func TestSettingsOnPasswordsHaveBounds(t *testing.T) {
	for name, values := range map[string][]string{
		"password-min-length": {"7", "129", "twelve"}, "lockout-after": {"-1", "101"}, "lockout-addresses": {"0", "21"}, "lockout-for": {"0s"},
	} {
		for _, value := range values {
			if _, err := Load(t.TempDir(), map[string]string{name: value}); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("%s = %s: %v", name, value, err)
			}
		}
	}
	if s, err := Load(t.TempDir(), map[string]string{"password-min-length": "12", "lockout-after": "0"}); err != nil || s.PasswordMinLength != 12 {
		t.Errorf("got %d, %v", s.PasswordMinLength, err)
	}
}
