package auth

import (
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"kaban/enforce/calendar"
)

const (
	maxDevices         = 32
	maxDeviceNameBytes = 100
	maxAppDays         = 36500
)

// AppTerms are what an app password is made with.
type AppTerms struct {
	// Expires is zero for never.
	Expires  time.Time `json:"expires,omitzero"`
	ReadOnly bool      `json:"readOnly,omitempty"`
	// Confirmed says that more than a password stands behind it: a second factor, or the installation's keys.
	// For someone who needs a second factor, no other works.
	Confirmed bool `json:"confirmed,omitempty"`
}

// App is an app password without its secret.
type App struct {
	Device   string    `json:"device"`
	Created  time.Time `json:"created"`
	LastUsed time.Time `json:"lastUsed,omitzero"`
	AppTerms
}

// Expired reports whether its time is over.
func (t AppTerms) Expired() bool { return !t.Expires.IsZero() && !time.Now().Before(t.Expires) }

// appPassword is for one device. A file manager stores it, so it can be revoked by itself.
type appPassword struct {
	App
	Hash string `json:"sha256"`
}

// ParseExpiry reads a last day in the school's zone, or a span such as 90d or 12h. Empty is never.
func ParseExpiry(text string, school calendar.Calendar) (expires time.Time, err error) {
	if text = strings.TrimSpace(text); text == "" {
		return time.Time{}, nil
	}
	now := school.Local(time.Now())
	number, inDays := strings.CutSuffix(text, "d")
	if day, err := time.ParseInLocation(time.DateOnly, text, now.Location()); err == nil {
		expires = day.AddDate(0, 0, 1).Add(-time.Second)
	} else if days, err := strconv.Atoi(number); inDays && err == nil && days > 0 && days <= maxAppDays {
		expires = now.AddDate(0, 0, days)
	} else if span, err := time.ParseDuration(text); err == nil {
		expires = now.Add(span)
	}
	if !expires.After(now) || expires.After(now.AddDate(0, 0, maxAppDays)) {
		return time.Time{}, deny("an app password must expire in the future, within 100 years: give its last day, as %s, or a span such as 90d",
			"有効期限には、今日以降（100年以内）の日付を %s のように入力してください。", now.AddDate(0, 3, 0).Format(time.DateOnly))
	}
	return expires.UTC(), nil
}

func checkDeviceName(device string) error {
	if strings.TrimSpace(device) == "" || len(device) > maxDeviceNameBytes || strings.ContainsFunc(device, unicode.IsControl) {
		return deny("a device needs a name of up to %d bytes, on one line", "名前を1行で入力してください（%dバイト、全角で30文字ほどまで）。", maxDeviceNameBytes)
	}
	return nil
}

// AddAppPassword returns a new password for one of a user's devices.
func (a *Accounts) AddAppPassword(user, device string, terms AppTerms) (string, error) {
	if err := checkDeviceName(device); err != nil {
		return "", err
	}
	password := appPasswordPrefix + newSecret()
	return password, a.update(user, func(stored *account) error {
		if slices.Contains(stored.devices(), device) {
			return deny("%s has an app password for %q already; revoke it first", "%s には %q のアプリパスワードがすでにあります。先に無効にしてください。", user, device)
		}
		if len(stored.Apps) >= maxDevices {
			return deny("a user can have at most %d app passwords", "アプリパスワードは%d個までです。使っていないものを無効にしてください。", maxDevices)
		}
		stored.Apps = append(stored.Apps, appPassword{App{Device: device, Created: time.Now().UTC(), AppTerms: terms}, hashOfSecret(password)})
		return nil
	})
}

func (a *Accounts) changeApp(user, device string, change func(stored *account, i int)) error {
	return a.update(user, func(stored *account) error {
		i := slices.Index(stored.devices(), device)
		if i < 0 {
			return deny("%s has no app password for %q; `kaban account list` shows the devices", "%s には %q のアプリパスワードがありません。", user, device)
		}
		change(stored, i)
		return nil
	})
}

// RevokeAppPassword ends the password of one device.
func (a *Accounts) RevokeAppPassword(user, device string) error {
	return a.changeApp(user, device, func(stored *account, i int) { stored.Apps = slices.Delete(stored.Apps, i, i+1) })
}

// ConfirmAppPassword is for a user who has passed a second factor, and says that the device is theirs.
func (a *Accounts) ConfirmAppPassword(user, device string) error {
	return a.changeApp(user, device, func(stored *account, i int) { stored.Apps[i].Confirmed = true })
}

// Apps returns a user's app passwords.
func (a *Accounts) Apps(user string) ([]App, error) {
	stored, _, err := a.rows.Read(user)
	return a.appsOf(stored), err
}

func (a *Accounts) appsOf(stored account) []App {
	apps := make([]App, len(stored.Apps))
	for i, app := range stored.Apps {
		apps[i] = app.App
		apps[i].LastUsed = a.uses.last(app)
	}
	return apps
}

// app finds an app password that is in force.
func (stored account) app(password string) (appPassword, bool) {
	hash := hashOfSecret(password)
	if i := slices.IndexFunc(stored.Apps, func(app appPassword) bool { return app.Hash == hash }); i >= 0 && !stored.Disabled {
		return stored.Apps[i], !stored.Apps[i].Expired()
	}
	return appPassword{}, false
}

// UseAppPassword returns the pass that an app password gives, if any. needsFactor is asked only where it decides.
func (a *Accounts) UseAppPassword(attempt Attempt, needsFactor func() (bool, error)) (Pass, error) {
	stored, _, err := a.rows.Read(attempt.User)
	app, found := stored.app(attempt.Password)
	if err != nil || !found {
		return Pass{}, err
	}
	if !app.Confirmed {
		if needs, err := needsFactor(); err != nil || needs {
			return Pass{}, err
		}
	}
	a.uses.note(attempt.User, app)
	return Pass{User: attempt.User, ReadOnly: app.ReadOnly, Expires: app.Expires}, nil
}

func (stored account) devices() []string {
	names := make([]string, len(stored.Apps))
	for i, app := range stored.Apps {
		names[i] = app.Device
	}
	return names
}
