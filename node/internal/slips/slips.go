// Package slips lays invitations out as a sheet to print and cut up. It is given the links, and makes none.
package slips

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"time"

	"kaban/internal/qrsvg"
	"kaban/internal/say"
)

var (
	//go:embed slips.html
	page string
	//go:embed slips.css
	style string
)

// Slip is one person's invitation.
type Slip struct {
	// Number is the 出席番号, or 0.
	Number                 int
	Name, SignInName, Link string
}

// Group starts on a new page. One with no class is of staff, or of students who are in none.
type Group struct {
	School, Class string
	Staff         bool
	Slips         []Slip
}

// Sheet is one document that needs no other file.
type Sheet struct {
	Language say.Language
	// Until is in the school's zone.
	Until  time.Time
	Groups []Group
	// Back is the page that a served sheet came from. A sheet in a file has none.
	Back string
}

// StyleSource lets the sheet's style through a Content-Security-Policy.
func StyleSource() string {
	sum := sha256.Sum256([]byte(style))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// Write writes the sheet as HTML.
func (s Sheet) Write(w io.Writer) error {
	t, err := template.New("slips").Funcs(template.FuncMap{
		"qr":    qrsvg.Draw,
		"style": func() template.CSS { return template.CSS(style) },
		"t": func(english, japanese string) string {
			return say.Text{English: english, Japanese: japanese}.In(s.Language)
		},
	}).Parse(page)
	if err != nil {
		return err
	}
	return t.Execute(w, s)
}
