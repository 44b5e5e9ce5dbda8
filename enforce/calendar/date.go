// Package calendar has the days, periods and school years that decisions turn on. It never reads the
// clock, and imports nothing of Kaban.
package calendar

import (
	"time"

	"kaban/internal/say"
)

// Date is a calendar day with no zone, counted from 1970-01-01. Dates compare with < and ==.
type Date int32

const secondsPerDay = 24 * 60 * 60

// Forever is the end of a relation that lasts until further notice: 9999-12-31.
const Forever Date = 2932896

// NewDate returns that day; values out of range carry over as in time.Date.
func NewDate(year int, month time.Month, day int) Date {
	return Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// ParseDate reads a date such as 2019-12-14.
func ParseDate(text string) (Date, error) {
	t, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, say.Error("%q is not a date; write it as 2019-12-14",
			"%q は日付として読めません。2019-12-14 のように入力してください", text)
	}
	return NewDate(t.Date()), nil
}

// Split returns the date's year, month and day.
func (d Date) Split() (int, time.Month, int) { return d.utc().Date() }

func (d Date) String() string { return d.utc().Format(time.DateOnly) }

// MarshalText writes the form that ParseDate reads.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText is ParseDate.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDate(string(text))
	return err
}

func (d Date) utc() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// Period is a run of days, both ends included.
type Period struct {
	From Date `json:"from"`
	To   Date `json:"to"`
}

// Overlap returns the days in both periods, and whether there are any.
func (p Period) Overlap(other Period) (Period, bool) {
	shared := Period{max(p.From, other.From), min(p.To, other.To)}
	return shared, shared.From <= shared.To
}
