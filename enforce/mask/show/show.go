// Package show turns a file into what a page can show, within fixed limits. It hides nothing and knows of no
// reader: give it only a reader's view. It lies here to share the parsers that masking uses.
package show

import (
	"context"
	"errors"
	"io"

	"kaban/enforce/mask/internal/opaque"
	"kaban/enforce/mask/internal/picture"
	"kaban/enforce/mask/internal/rebuild"
	"kaban/internal/shown"
)

// Source is a reader's view of a file.
type Source struct {
	io.ReaderAt
	Size int64
	// Masked says that its placeholders stand for masked parts.
	Masked bool
}

// Describe says how a file is shown, and of a workbook gives that sheet. A PDF is only named: Draw counts its pages.
// The error is a shown.Cause, with which File may name the format, or else an outage.
func Describe(ctx context.Context, src Source, sheet int) (file shown.File, err error) {
	kind, _, err := sniff(src)
	switch {
	case err != nil:
		return file, err
	case kind == shown.Picture:
		err = contained(ctx, src, func(src Source) error { return picture.CheckShown(src, src.Size) })
		return shown.File{Kind: kind}, err
	case kind == zipped:
		err = contained(ctx, src, func(src Source) (err error) {
			if file, err = describeOffice(src, sheet); errors.Is(err, shown.OtherFormat) {
				file.Format = string(opaque.NameOf(src, src.Size))
			}
			return err
		})
		return file, err
	case kind == shown.Text && src.Size > shown.MaxText:
		return file, shown.TooLarge
	case kind == shown.Text:
		file = shown.File{Kind: kind, Bytes: make([]byte, src.Size)}
		_, err = io.ReadFull(io.NewSectionReader(src, 0, src.Size), file.Bytes)
		return file, err
	case kind == "":
		return shown.File{Format: string(opaque.NameOf(src, src.Size))}, shown.OtherFormat
	}
	return shown.File{Kind: kind}, nil
}

// slots bounds memory. They are not masking's, so that no page of thumbnails holds up a listing.
var slots = make(chan struct{}, 2)

// contained runs a parser of users' files. Its panic costs that file; a failure of the disk is an outage,
// whatever the parser made of it.
func contained(ctx context.Context, src Source, parse func(Source) error) (err error) {
	select {
	case slots <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	watched := &rebuild.Watched{ReaderAt: src.ReaderAt}
	defer func() {
		<-slots
		if recover() != nil {
			err = shown.Damaged
		}
		if refusal, refused := errors.AsType[rebuild.Refusal](err); refused {
			err = causeOf(refusal)
		}
		if watched.Failure != nil {
			err = watched.Failure
		}
	}()
	src.ReaderAt = watched
	return parse(src)
}

func causeOf(refusal rebuild.Refusal) shown.Cause {
	switch refusal {
	case rebuild.OfficeTooLarge, rebuild.PDFTooLarge, rebuild.PDFTooManyPages, rebuild.PDFPageSize, rebuild.PDFTooComplex, picture.TooLarge:
		return shown.TooLarge
	case rebuild.PDFTooSlow:
		return shown.TooSlow
	case rebuild.PDFLocked:
		return shown.Locked
	case rebuild.PDFMissingFont:
		return shown.NoFont
	}
	return shown.Damaged
}
