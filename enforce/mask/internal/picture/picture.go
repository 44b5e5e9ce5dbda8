// Package picture masks PNG, JPEG, GIF and WebP files by encoding their pixels anew, so that nothing else in them
// survives. It reads no text in a picture, and hides only the areas that it is given.
package picture

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"io"
	"math"

	"kaban/enforce/mask/internal/rebuild"
)

const (
	unreviewed rebuild.Refusal = "it is a picture in which nobody has yet marked what to hide"
	damaged    rebuild.Refusal = "it is a damaged picture, or of a kind that cannot be read"
)

// TooLarge refuses a picture by its header, before any pixel is read.
const TooLarge rebuild.Refusal = "it is a picture that is too large to mask"

var paint = image.NewUniform(color.RGBA{0x3e, 0x4c, 0x59, 0xff})

// Build paints over the job's areas. The new file is upright, opaque and of the same format.
func Build(src io.ReaderAt, size int64, job rebuild.Job) (rebuild.Result, error) {
	if !job.Reviewed {
		return rebuild.Result{}, unreviewed
	}
	p, err := decode(src, size)
	if err != nil {
		return rebuild.Result{}, err
	}
	for _, area := range job.Areas {
		if area.Page != 1 {
			return rebuild.Result{}, unreviewed
		}
		draw.Draw(p.pixels, p.cover(area), paint, image.Point{}, draw.Src)
	}
	file, err := p.codec.encode(p.pixels)
	return rebuild.Result{Bytes: file, HidesAnything: true}, err
}

// AsJPEG encodes pixels finely enough for small print.
func AsJPEG(pixels image.Image) ([]byte, error) {
	var file bytes.Buffer
	err := jpeg.Encode(&file, pixels, &jpeg.Options{Quality: 90})
	return file.Bytes(), err
}

func asPNG(pixels *image.RGBA) ([]byte, error) {
	var file bytes.Buffer
	err := png.Encode(&file, pixels)
	return file.Bytes(), err
}

// Page returns the picture as Build sees it, so that marks are drawn on the very same pixels.
func Page(src io.ReaderAt, size int64, _ int) (page image.Image, pages int, err error) {
	p, err := decode(src, size)
	if err != nil {
		return nil, 0, err
	}
	return p.pixels, 1, nil
}

// cover returns the pixels that an area touches, widened to whole blocks as they were stored.
func (p *picture) cover(area rebuild.Area) image.Rectangle {
	x0, y0 := p.orientation.stored(area.Left, area.Top, 1, 1)
	x1, y1 := p.orientation.stored(area.Right, area.Bottom, 1, 1)
	span := func(a, b float64, length, block int) (from, to int) {
		blocks := float64(length) / float64(block)
		return int(math.Floor(min(a, b)*blocks)) * block, int(math.Ceil(max(a, b)*blocks)) * block
	}
	left, right := span(x0, x1, p.stored.X, p.block.X)
	top, bottom := span(y0, y1, p.stored.Y, p.block.Y)
	return p.orientation.upright(image.Rect(left, top, right, bottom).Inset(-p.bleed), p.stored)
}
