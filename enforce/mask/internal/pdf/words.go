package pdf

import (
	"errors"
	"strings"

	"kaban/enforce/mask/internal/pdfium"
	"kaban/enforce/mask/internal/rebuild"
	"kaban/internal/textsearch"
)

const (
	maxPagesSearched = 500
	wrap             = string(textsearch.Wrap)
)

var lineEnds = strings.NewReplacer("\r\n", wrap, "\uFFFE", "-"+wrap, "\x02", "-"+wrap)

// Words returns the text of a PDF, until it has about limit bytes. It hides nothing. An error
// means that the engine could not start.
func Words(file []byte, limit int) (words string, whole bool, err error) {
	var text strings.Builder
	err = pdfium.Open(file, timeLimits, func(d *pdfium.Document) error {
		for i := range d.Pages {
			if i == maxPagesSearched || text.Len() >= limit {
				return rebuild.PDFTooLarge
			}
			page, all := d.Words(i, limit-text.Len())
			if text.WriteString(lineEnds.Replace(page) + wrap); !all {
				return rebuild.PDFTooLarge
			}
		}
		return nil
	})
	if _, refused := errors.AsType[rebuild.Refusal](err); refused {
		return text.String(), false, nil
	}
	return text.String(), true, err
}
