package mask

import (
	"image"
	"io"
	"slices"

	"kaban/enforce/mask/internal/office"
	"kaban/enforce/mask/internal/opaque"
	"kaban/enforce/mask/internal/pdf"
	"kaban/enforce/mask/internal/picture"
	"kaban/enforce/mask/internal/rebuild"
)

const (
	signatureSize = 12

	unreadable rebuild.Refusal = "it is damaged in a way that makes it unsafe to mask"
	noPages    rebuild.Refusal = "it is not a PNG, JPEG, GIF, WebP or PDF file"
)

// format is one that is masked by building a new file.
type format struct {
	signature string      // in which ? is any byte
	name      opaque.Name // unless the signature leaves it open
	build     func(io.ReaderAt, int64, rebuild.Job) (rebuild.Result, error)
	// page is nil unless rectangles can be marked.
	page func(src io.ReaderAt, size int64, number int) (image.Image, int, error)
}

var formats = []format{
	{"PK\x03\x04", "", office.Build, nil},
	{"%PDF-", opaque.PDF, pdf.Build, pdf.Page},
	{"\x89PNG\r\n\x1a\n", opaque.PNG, picture.Build, picture.Page},
	{"\xFF\xD8\xFF", opaque.JPEG, picture.Build, picture.Page},
	{"GIF87a", opaque.GIF, picture.Build, picture.Page},
	{"GIF89a", opaque.GIF, picture.Build, picture.Page},
	{"RIFF????WEBP", opaque.WebP, picture.Build, picture.Page},
}

func (f *format) begins(head []byte) bool {
	return len(head) >= len(f.signature) &&
		slices.EqualFunc([]byte(f.signature), head[:len(f.signature)], func(want, c byte) bool { return want == c || want == '?' })
}

// formatOf returns nil for text, and for what cannot be masked.
func formatOf(file source) (*format, error) {
	head, err := file.windowAt(0, make([]byte, signatureSize))
	for i := range formats {
		if formats[i].begins(head.bytes) {
			return &formats[i], nil
		}
	}
	return nil, err
}

// TakesMarks reports whether a file has pages on which Marks can have regions: whether it is a PNG, JPEG,
// GIF, WebP or PDF. Any other takes only Marks with no regions.
func TakesMarks(src io.ReaderAt, size int64) (bool, error) {
	f, err := formatOf(source{src, size})
	return f != nil && f.page != nil, err
}

// Page draws one page of a file that takes marks, with nothing hidden, and counts its pages.
// The error is a *WithheldError if the file could not be masked either.
func Page(src io.ReaderAt, size int64, number int) (jpeg []byte, pages int, err error) {
	f, err := formatOf(source{src, size})
	if err != nil {
		return nil, 0, err
	}
	if f == nil || f.page == nil {
		return nil, 0, asWithheld(noPages)
	}
	err = contained(src, func(src io.ReaderAt) (err error) {
		var page image.Image
		if page, pages, err = f.page(src, size, number); err == nil {
			jpeg, err = picture.AsJPEG(page)
		}
		return err
	})
	return jpeg, pages, err
}

// slots bounds the builds that run at once, and with each format's own limits, their memory.
var slots = make(chan struct{}, 2)

// contained runs a parser of users' files. Its panic withholds that file, not a whole listing;
// a failure of the disk is an outage, whatever the parser made of it.
func contained(src io.ReaderAt, parse func(io.ReaderAt) error) (err error) {
	slots <- struct{}{}
	watched := &rebuild.Watched{ReaderAt: src}
	defer func() {
		<-slots
		if recover() != nil {
			err = unreadable
		}
		if err = asWithheld(err); watched.Failure != nil {
			err = watched.Failure
		}
	}()
	return parse(watched)
}
