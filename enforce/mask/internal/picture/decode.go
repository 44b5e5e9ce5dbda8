package picture

import (
	"bytes"
	"image"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/webp"
)

const (
	maxFileSize = 64 << 20
	// maxPixels admits the photos of phones that are sold as 48 or 50 megapixels.
	maxPixels = 50 << 20
	// maxCostlyPixels is for files whose decoding takes about three times the memory.
	maxCostlyPixels = 12 << 20
	// maxScans bounds time: each scan of a progressive JPEG visits every pixel.
	maxScans = 100
)

// codec is one format of pictures.
type codec struct {
	signature string
	// survey needs a file whose header has been accepted.
	survey func(file []byte) structure
	config func(io.Reader) (image.Config, error)
	decode func(file []byte) (image.Image, error)
	encode func(*image.RGBA) ([]byte, error)
}

var codecs = []codec{
	{"\xFF\xD8", surveyJPEG, jpeg.DecodeConfig, fromBytes(jpeg.Decode), func(pixels *image.RGBA) ([]byte, error) { return AsJPEG(pixels) }},
	{"\x89PNG", surveyPNG, png.DecodeConfig, fromBytes(png.Decode), asPNG},
	{"GIF8", func([]byte) structure { return structure{block: image.Pt(1, 1)} }, gif.DecodeConfig, fromBytes(gif.Decode), asGIF},
	{"RIFF", surveyWebP, webp.DecodeConfig, decodeWebP, asWebP},
}

func fromBytes(decode func(io.Reader) (image.Image, error)) func([]byte) (image.Image, error) {
	return func(file []byte) (image.Image, error) { return decode(bytes.NewReader(file)) }
}

type picture struct {
	pixels      *image.RGBA // upright, on white
	orientation orientation
	stored      image.Point // the size before it was turned
	codec       codec
	structure
}

func decode(src io.ReaderAt, size int64) (*picture, error) {
	if size > maxFileSize {
		return nil, TooLarge
	}
	file := make([]byte, size)
	if _, err := io.ReadFull(io.NewSectionReader(src, 0, size), file); err != nil {
		return nil, err
	}
	p, decoded, err := decodeStored(file)
	if err != nil {
		return nil, err
	}
	p.orientation, p.exif = orientationIn(p.exif), nil // which would keep the file in memory
	p.pixels = p.upright(decoded)
	return p, nil
}

// decodeStored returns the pixels as they are stored, and a picture that has none yet.
func decodeStored(file []byte) (*picture, image.Image, error) {
	for _, c := range codecs {
		if bytes.HasPrefix(file, []byte(c.signature)) {
			return c.read(file)
		}
	}
	return nil, nil, damaged
}

func (c codec) read(file []byte) (*picture, image.Image, error) {
	config, err := c.config(bytes.NewReader(file))
	if err != nil || config.Width == 0 || config.Height == 0 {
		return nil, nil, damaged
	}
	p := &picture{codec: c, structure: c.survey(file), stored: image.Pt(config.Width, config.Height)}
	pixels := int64(config.Width) * int64(config.Height)
	if pixels > maxPixels || (p.costly && pixels > maxCostlyPixels) || p.scans > maxScans {
		return nil, nil, TooLarge
	}
	decoded, err := c.decode(file)
	if err != nil {
		return nil, nil, damaged
	}
	return p, decoded, nil
}

// upright also ends transparency, under which a picture can keep colours that nobody sees.
// It goes row by row, to spare a third copy of the pixels.
func (p *picture) upright(decoded image.Image) *image.RGBA {
	if pixels, ok := decoded.(*image.RGBA); ok && p.orientation == (orientation{}) && pixels.Opaque() {
		return pixels
	}
	pixels := image.NewRGBA(p.orientation.upright(image.Rectangle{Max: p.stored}, p.stored))
	row := image.NewRGBA(image.Rect(0, 0, p.stored.X, 1))
	offsetOf := func(x, y int) int {
		at := p.orientation.upright(image.Rect(x, y, x+1, y+1), p.stored).Min
		return pixels.PixOffset(at.X, at.Y)
	}
	step := offsetOf(1, 0) - offsetOf(0, 0)
	for y := range p.stored.Y {
		draw.Draw(row, row.Rect, image.White, image.Point{}, draw.Src)
		draw.Draw(row, row.Rect, decoded, image.Pt(0, y), draw.Over)
		for from, to := 0, offsetOf(0, y); from < len(row.Pix); from, to = from+4, to+step {
			*(*[4]byte)(pixels.Pix[to:]) = [4]byte(row.Pix[from:])
		}
	}
	return pixels
}
