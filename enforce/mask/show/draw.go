package show

import (
	"bytes"
	"context"
	"image"
	"image/jpeg"
	"strconv"

	"kaban/enforce/mask/internal/pdf"
	"kaban/enforce/mask/internal/picture"
	"kaban/internal/shown"
)

// In pixels. A page has small print, and a thumbnail may fill a card.
const (
	pageSide      = 2000
	thumbnailSide = 320
)

// Drawing is a picture that has been encoded anew.
type Drawing struct {
	Bytes     []byte
	MediaType string
	// These are a PDF's.
	Pages int
	Size  image.Point
}

// Draw draws a PDF's page, by its number, or a picture that Describe has named in a document or workbook.
// The error is a shown.Cause, or else an outage.
func Draw(ctx context.Context, src Source, name string) (d Drawing, err error) {
	kind, _, err := sniff(src)
	if err != nil {
		return d, err
	}
	err = contained(ctx, src, func(src Source) (err error) {
		switch number, _ := strconv.Atoi(name); kind {
		case shown.PDF:
			d, err = drawPage(src, number, pageSide)
		case zipped:
			d, err = drawEmbedded(src, name)
		default:
			err = shown.OtherFormat
		}
		return err
	})
	return d, err
}

// Thumbnail draws a picture, or a PDF's first page, small. The error is as Draw's.
func Thumbnail(ctx context.Context, src Source) (Drawing, error) {
	return drawReduced(ctx, src, 1, thumbnailSide)
}

func drawReduced(ctx context.Context, src Source, page, side int) (d Drawing, err error) {
	kind, _, err := sniff(src)
	if err != nil {
		return d, err
	} else if kind != shown.PDF && kind != shown.Picture {
		return d, shown.OtherFormat
	}
	err = contained(ctx, src, func(src Source) (err error) {
		if kind == shown.PDF {
			d, err = drawPage(src, page, side)
			return err
		}
		small, err := picture.Reduced(src, src.Size, side)
		if err == nil {
			d, err = encode(small)
		}
		return err
	})
	return d, err
}

func drawPage(src Source, number, side int) (Drawing, error) {
	page, pages, err := pdf.Show(src, src.Size, number, side)
	if err != nil {
		return Drawing{}, err
	} else if page == nil {
		return Drawing{}, shown.NoSuchPart
	}
	d, err := encode(page)
	d.Pages, d.Size = pages, page.Bounds().Size()
	return d, err
}

func encode(pixels image.Image) (Drawing, error) {
	var file bytes.Buffer
	err := jpeg.Encode(&file, pixels, &jpeg.Options{Quality: 82})
	return Drawing{Bytes: bytes.Clone(file.Bytes()), MediaType: "image/jpeg"}, err
}
