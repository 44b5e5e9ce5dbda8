package picture

import (
	"image"
	"io"

	"golang.org/x/image/draw"
)

// MaxShownPixels admits the 24 megapixels that a phone saves unless it is told otherwise.
const MaxShownPixels = 25 << 20

// CheckShown refuses, by its header, a picture that would be too much for a thumbnail or a tablet.
func CheckShown(src io.ReaderAt, size int64) error {
	config, _, err := image.DecodeConfig(io.NewSectionReader(src, 0, min(size, maxFileSize)))
	switch {
	case size > maxFileSize || int64(config.Width)*int64(config.Height) > MaxShownPixels:
		return TooLarge
	case err != nil || config.Width == 0 || config.Height == 0:
		return damaged
	}
	return nil
}

// Reduced returns a picture upright and on white, with no side longer than so many pixels.
func Reduced(src io.ReaderAt, size int64, side int) (image.Image, error) {
	if err := CheckShown(src, size); err != nil {
		return nil, err
	}
	file := make([]byte, size)
	if _, err := io.ReadFull(io.NewSectionReader(src, 0, size), file); err != nil {
		return nil, err
	}
	p, decoded, err := decodeStored(file)
	if err != nil {
		return nil, err
	}
	// The quick scaler skips pixels, so it only does the part of the way that cannot be seen.
	decoded = shrink(draw.BiLinear, shrink(draw.ApproxBiLinear, decoded, 3*side), side)
	p.orientation, p.stored = orientationIn(p.exif), decoded.Bounds().Size()
	return p.upright(decoded), nil
}

func shrink(scaler draw.Scaler, from image.Image, side int) image.Image {
	size := from.Bounds().Size()
	longer := max(size.X, size.Y, side)
	to := image.NewRGBA(image.Rect(0, 0, max(size.X*side/longer, 1), max(size.Y*side/longer, 1)))
	scaler.Scale(to, to.Rect, from, from.Bounds(), draw.Src, nil)
	return to
}
