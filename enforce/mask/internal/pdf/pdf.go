// Package pdf masks a PDF by building a new one from pictures of its pages. Nothing of the original is
// copied: only pixels, and the characters that those pixels show. It never parses a PDF itself, which
// only package pdfium may do.
package pdf

import (
	"fmt"
	"image"
	"io"
	"time"

	"kaban/enforce/mask/internal/pdfium"
	"kaban/enforce/mask/internal/pdflayout"
	"kaban/enforce/mask/internal/pdfwrite"
	"kaban/enforce/mask/internal/rebuild"
)

const (
	maxSize  = 32 << 20 // of the original, and of the result
	maxPages = 100
)

var timeLimits = pdfium.Limits{Page: 20 * time.Second, File: 2 * time.Minute}

// Build returns the file that a masked reader gets. The error is a rebuild.Refusal if it is
// withheld; any other comes from src or job.Find, or means that the engine could not start.
func Build(src io.ReaderAt, size int64, job rebuild.Job) (rebuild.Result, error) {
	out := pdfwrite.New()
	err := open(src, size, func(d *pdfium.Document) error {
		document, err := read(d, job)
		if err != nil {
			return err
		}
		for i := range d.Pages {
			plan, err := document.Plan(i)
			if err != nil {
				return err
			}
			if plan == nil {
				continue
			}
			page := d.Load(i)
			out.Page(page.Width, page.Height, paint(page, plan), plan.Letters)
			page.Close()
			if out.Len() > maxSize {
				return rebuild.PDFTooLarge
			}
		}
		return nil
	})
	if err != nil {
		return rebuild.Result{}, err
	}
	// Even with no region the reader loses links, notes and metadata, and must not save over them.
	return rebuild.Result{Bytes: out.Finish(), HidesAnything: true}, nil
}

// Page returns one page as it is displayed, counting from 1, and how many there are. It hides
// nothing. If there is no such page, the error is not a Refusal and pages is still set.
func Page(src io.ReaderAt, size int64, number int) (picture image.Image, pages int, err error) {
	err = open(src, size, func(d *pdfium.Document) error {
		if pages = d.Pages; number < 1 || number > pages {
			return fmt.Errorf("the PDF has no page %d", number)
		}
		page := d.Load(number - 1)
		page.Text() // nobody may review a page whose text is missing
		picture = page.Display()
		return nil
	})
	return picture, pages, err
}

func open(src io.ReaderAt, size int64, use func(*pdfium.Document) error) error {
	return openWithin(src, size, timeLimits, maxPages, use)
}

func openWithin(src io.ReaderAt, size int64, limits pdfium.Limits, pages int, use func(*pdfium.Document) error) error {
	switch {
	case size > maxSize:
		return rebuild.PDFTooLarge
	case size <= 0:
		return rebuild.PDFDamaged
	}
	file := make([]byte, size)
	if _, err := io.ReadFull(io.NewSectionReader(src, 0, size), file); err != nil {
		return fmt.Errorf("reading a PDF: %w", err)
	}
	return pdfium.Open(file, limits, func(d *pdfium.Document) error {
		if d.Pages > pages {
			return rebuild.PDFTooManyPages
		}
		return use(d)
	})
}

func read(d *pdfium.Document, job rebuild.Job) (*pdflayout.Document, error) {
	document := pdflayout.New(job)
	for i := range d.Pages {
		page := d.Load(i)
		sheet := page.Read()
		page.Close()
		if err := document.Add(sheet); err != nil {
			return nil, err
		}
	}
	return document, document.Finish()
}
