package web

import (
	"context"
	"strings"

	"kaban/internal/say"
	"kaban/node/admin"
	"kaban/node/internal/doctor"
)

// Findings are those of `kaban doctor`, each for the template "finding".
type Findings struct{ Open, Fine []finding }

type finding struct {
	Check, Title, Message string
	Word, Badge           string
	Remedy                []piece
	Details               []string
	More                  int
}

type piece struct {
	Text string
	Code bool
}

var badges = map[doctor.Status]string{doctor.OK: "good", doctor.Warning: "warn", doctor.Unchecked: "warn", doctor.Problem: "bad"}

// Diagnose returns nil for anyone but an administrator. What is not done when ctx ends is shown as not checked.
func (v *Visit) Diagnose(ctx context.Context) *Findings {
	if !v.isAdmin {
		return nil
	}
	var diagnosis admin.Diagnosis
	if client, err := v.Gateway.Administer(v.Caller().User); err != nil {
		diagnosis = admin.DiagnoseUnreached("", err, v.Language())
	} else {
		defer client.Close()
		diagnosis = client.Diagnose(ctx, nil, v.Language())
	}
	shown := func(all []doctor.Finding) (rows []finding) {
		for _, f := range all {
			row := finding{Check: f.Check, Title: f.Title, Message: f.Message, Word: f.Status.Word(say.Language(v.Language())), Badge: badges[f.Status]}
			row.Details, row.More = f.Some()
			for i, text := range strings.Split(f.Remedy, "`") {
				if text != "" {
					row.Remedy = append(row.Remedy, piece{text, i%2 == 1})
				}
			}
			rows = append(rows, row)
		}
		return rows
	}
	open, fine := diagnosis.WorstFirst()
	return &Findings{shown(open), shown(fine)}
}
