package web

import (
	"html/template"
	"io/fs"
	"sync"

	"kaban/internal/qrsvg"
)

// templates are one group's.
type templates struct {
	files  fs.FS
	parsed sync.Map // wordedPage → *template.Template
}

type wordedPage struct {
	language *language
	name     string
}

var sharedTemplates = &templates{files: assets}

// page parses on first use: a node, which runs the same binary, never pays for it.
func (ts *templates) page(l *language, name string) (*template.Template, error) {
	if known, found := ts.parsed.Load(wordedPage{l, name}); found {
		if t, ok := known.(*template.Template); ok {
			return t, nil
		}
	}
	t, err := template.New("frame.html").Funcs(template.FuncMap{
		"t": l.say, "subject": l.subject, "cause": l.serversCause, "fault": l.fault, "advise": l.advise, "date": l.date, "size": l.size, "link": PageURL, "qr": qrsvg.Draw,
	}).Funcs(iconFuncs).ParseFS(assets, "templates/frame.html", "templates/shared.html")
	if err != nil {
		return nil, err
	}
	parts, _ := fs.Glob(ts.files, "templates/*parts.html") // a group may have none
	if t, err = t.ParseFS(ts.files, append(parts, "templates/"+name+".html")...); err == nil {
		ts.parsed.Store(wordedPage{l, name}, t)
	}
	return t, err
}
