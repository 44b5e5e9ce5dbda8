package show

import (
	"strings"

	"kaban/enforce/mask/internal/officeview"
	"kaban/enforce/mask/internal/opc"
	"kaban/enforce/mask/internal/picture"
	"kaban/internal/shown"
)

const maxEmbeddedFile = 32 << 20

func describeOffice(src Source, sheet int) (shown.File, error) {
	p, err := opc.Open(src, src.Size)
	if err != nil {
		return shown.File{}, err
	}
	links, err := p.Links("")
	main := links.Part("officeDocument")
	if err != nil {
		return shown.File{}, err
	} else if main == "" {
		return shown.File{}, shown.OtherFormat
	}
	// One with macros is shown too: they are never read.
	switch contentType, err := p.ContentType(main); {
	case err != nil:
		return shown.File{}, err
	case strings.Contains(contentType, "wordprocessingml"), strings.Contains(contentType, "ms-word"):
		return officeview.Document(p, main, src.Masked)
	case strings.HasSuffix(contentType, "+xml") && (strings.Contains(contentType, "spreadsheetml") || strings.Contains(contentType, "ms-excel")):
		return officeview.Workbook(p, main, sheet, src.Masked)
	}
	return shown.File{}, shown.OtherFormat
}

func drawEmbedded(src Source, name string) (Drawing, error) {
	p, err := opc.Open(src, src.Size)
	if err != nil {
		return Drawing{}, err
	}
	part, crop := officeview.PictureNamed(name)
	if !p.Has(part) {
		return Drawing{}, shown.NoSuchPart
	}
	file, err := p.Extras().Bytes(part, maxEmbeddedFile)
	if err != nil {
		return Drawing{}, err
	} else if picture.Pixels(file) > picture.MaxShownPixels {
		return Drawing{}, shown.TooLarge
	}
	content, format, err := picture.Embedded(file, crop)
	return Drawing{Bytes: content, MediaType: "image/" + format}, err
}
