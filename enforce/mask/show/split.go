package show

import (
	"context"

	"kaban/enforce/mask/internal/pdf"
	"kaban/internal/shown"
)

// proofSide is in pixels, and enough to read a handwritten name.
const proofSide = 1000

// Part is some pages of a PDF, as a file that holds nothing of the others.
type Part struct {
	File []byte
	// Texts has each page's.
	Texts []string
}

// Split cuts a PDF after every so many pages. The error is as Draw's.
func Split(ctx context.Context, src Source, every int) (parts []Part, err error) {
	if kind, _, err := sniff(src); err != nil {
		return nil, err
	} else if kind != shown.PDF || every < 1 {
		return nil, shown.OtherFormat
	}
	err = contained(ctx, src, func(src Source) error {
		return pdf.Split(src, src.Size, every, func(file []byte, texts []string) { parts = append(parts, Part{file, texts}) })
	})
	if err != nil {
		return nil, err
	}
	return parts, nil
}

// Proof draws a picture, or a page of a PDF, for someone to see whose it is. The error is as Draw's.
func Proof(ctx context.Context, src Source, page int) (Drawing, error) {
	return drawReduced(ctx, src, page, proofSide)
}
