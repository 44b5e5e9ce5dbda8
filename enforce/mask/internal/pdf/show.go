package pdf

import (
	"image"
	"io"
	"time"

	"kaban/enforce/mask/internal/pdfium"
)

// Showing draws one page at a time, for someone who is waiting.
const maxShownPages = 500

var showLimits = pdfium.Limits{Page: 15 * time.Second, File: 20 * time.Second}

// Show draws a page with no side longer than so many pixels, and counts the pages. The picture is nil if there is no such page.
func Show(src io.ReaderAt, size int64, number, side int) (picture image.Image, pages int, err error) {
	err = openWithin(src, size, showLimits, maxShownPages, func(d *pdfium.Document) error {
		if pages = d.Pages; number < 1 || number > pages {
			return nil
		}
		page := d.Load(number - 1)
		page.Text() // which refuses a page whose text would be missing
		if longer := max(page.Size.X, page.Size.Y); longer > side {
			page.Size = image.Pt(max(page.Size.X*side/longer, 1), max(page.Size.Y*side/longer, 1))
		}
		picture = page.Display()
		return nil
	})
	return picture, pages, err
}
