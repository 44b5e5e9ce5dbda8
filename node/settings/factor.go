package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// The values of second-factor.
const (
	noFactor             = "none"
	administratorsFactor = "administrators"
	staffFactor          = "staff"
)

// RequiresFactor reports whether second-factor covers someone. Staff are all who are not students.
func (s Settings) RequiresFactor(administrator, student bool) bool {
	return s.SecondFactor == staffFactor && (administrator || !student) || s.SecondFactor == administratorsFactor && administrator
}

// ProvidersFactor reads oidc-second-factor: the provider's own second factor counts always, or if a claim has one of the values.
func (s Settings) ProvidersFactor() (always bool, claim string, values []string) {
	claim, list, _ := strings.Cut(s.OIDCSecondFactor, "=")
	if values = strings.Fields(strings.ReplaceAll(list, ",", " ")); len(values) > 0 && (claim == "amr" || claim == "acr") {
		return false, claim, values
	}
	return s.OIDCSecondFactor == "always", "", nil
}

func (s Settings) checkFactor() (err error) {
	if !slices.Contains([]string{noFactor, administratorsFactor, staffFactor}, s.SecondFactor) {
		err = fmt.Errorf("second-factor is %q, but must be none, administrators or staff", s.SecondFactor)
	}
	if always, claim, _ := s.ProvidersFactor(); s.OIDCSecondFactor != "" && !always && claim == "" {
		err = errors.Join(err, fmt.Errorf("oidc-second-factor is %q, but must be empty, always, or a claim and its values, as amr=mfa or acr=LEVEL", s.OIDCSecondFactor))
	}
	return err
}
