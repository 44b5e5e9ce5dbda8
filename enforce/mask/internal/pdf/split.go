package pdf

import (
	"io"
	"strings"
	"time"

	"kaban/enforce/mask/internal/pdfium"
	"kaban/enforce/mask/internal/pdfpage"
	"kaban/enforce/mask/internal/pdfwrite"
	"kaban/enforce/mask/internal/rebuild"
)

const (
	maxSplitPages = 200
	maxSplitSize  = 128 << 20 // of all the parts
)

var splitLimits = pdfium.Limits{Page: 20 * time.Second, File: 5 * time.Minute}

// Split makes a new PDF of every so many pages, and gives it to take with the text of each. Like Build, it copies only
// pixels and the characters that they show, so no shared resource, outline or earlier revision can bring another page along.
func Split(src io.ReaderAt, size int64, every int, take func(file []byte, texts []string)) error {
	return openWithin(src, size, splitLimits, maxSplitPages, func(d *pdfium.Document) error {
		written := 0
		for first := 0; first < d.Pages; first += every {
			out, texts := pdfwrite.New(), []string(nil)
			for i := first; i < min(first+every, d.Pages); i++ {
				page := d.Load(i)
				glyphs := page.Read().Glyphs
				page.Close()
				page = d.Load(i) // reading has changed it
				out.Page(page.Width, page.Height, page.Display(), visibleLetters(glyphs))
				page.Close()
				if texts = append(texts, textOf(glyphs)); written+out.Len() > maxSplitSize {
					return rebuild.PDFTooLarge
				}
			}
			written += out.Len()
			take(out.Finish(), texts)
		}
		return nil
	})
}

func visibleLetters(glyphs []pdfpage.Glyph) (letters []pdfwrite.Letter) {
	for _, g := range glyphs {
		if g.Visible {
			letters = append(letters, pdfwrite.Letter{Text: g.Text, Box: g.Box, Flow: g.Turn})
		}
	}
	return letters
}

// textOf includes what a scanner has recognised, which is not visible.
func textOf(glyphs []pdfpage.Glyph) string {
	var text strings.Builder
	for i, g := range glyphs {
		text.WriteString(g.Text)
		if g.Spaced || i+1 == len(glyphs) || !g.Box.Grow(g.Size/2, g.Size/2).Pixels().Overlaps(glyphs[i+1].Box.Pixels()) {
			text.WriteByte(' ')
		}
	}
	return text.String()
}
