package table

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"

	"kaban/internal/say"
)

// keptReturn stands for a carriage return inside quotes, which encoding/csv would drop.
const keptReturn = "\x00"

// split reads text as rows. On an error it also returns the rows before it.
func split(text string, separator rune) (records []Record, err error) {
	var plain strings.Builder
	quoted := false
	for i, r := range text {
		switch {
		case r == '"':
			quoted = !quoted
			plain.WriteRune(r)
		case r != '\r':
			plain.WriteRune(r)
		case quoted:
			plain.WriteString(keptReturn)
		case !strings.HasPrefix(text[i+1:], "\n") && !strings.HasPrefix(text[i+1:], "\r\n"):
			plain.WriteByte('\n')
		}
	}
	reader := csv.NewReader(strings.NewReader(plain.String()))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if parseErr, ok := errors.AsType[*csv.ParseError](err); ok {
			cause := say.Text{English: parseErr.Err.Error(), Japanese: `引用符（"）が対になっていません`}
			return records, say.Error("row %d: %s; a cell with a quote in it must be in quotes, with that quote doubled",
				"%d行目: %s。引用符を含むセルは全体を引用符で囲み、中の引用符は2つ重ねてください", parseErr.StartLine, cause)
		} else if err != nil {
			return records, err
		}
		for i := range cells {
			cells[i] = strings.ReplaceAll(cells[i], keptReturn, "\r")
		}
		if line, _ := reader.FieldPos(0); !blank(cells) {
			records = append(records, Record{Line: line, Cells: cells})
		}
	}
}
