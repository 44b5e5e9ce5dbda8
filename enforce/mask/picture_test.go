package mask_test

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/crypto/blake2b"

	"kaban/enforce/mask"
)

const planted = "PLANTED-MARKER"

var red = color.NRGBA{255, 0, 0, 255}

func filled(width, height int, with color.Color) *image.NRGBA {
	picture := image.NewNRGBA(image.Rect(0, 0, width, height))
	draw.Draw(picture, picture.Rect, image.NewUniform(with), image.Point{}, draw.Src)
	return picture
}

func asPNG(picture image.Image) string {
	var file strings.Builder
	_ = png.Encode(&file, picture) // a Builder cannot fail
	return file.String()
}

func asJPEG(picture image.Image) string {
	var file strings.Builder
	_ = jpeg.Encode(&file, picture, nil) // a Builder cannot fail
	return file.String()
}

func chunk(kind, data string) string {
	framed := append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), kind+data...)
	return string(binary.BigEndian.AppendUint32(framed, crc32.ChecksumIEEE([]byte(kind+data))))
}

const afterPNGHeader = 33

func withChunk(file, kind, data string) string {
	return file[:afterPNGHeader] + chunk(kind, data) + file[afterPNGHeader:]
}

func withSegment(file string, marker byte, data string) string {
	return file[:2] + string(binary.BigEndian.AppendUint16([]byte{0xFF, marker}, uint16(len(data)+2))) + data + file[2:]
}

func exif(orientation byte) string {
	return "MM\x00\x2A\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00" + string(orientation) + "\x00\x00\x00\x00\x00\x00"
}

func marked(t *testing.T, file string, rule mask.Rule, regions ...mask.Mark) string {
	t.Helper()
	view, err := mask.InspectMarked(strings.NewReader(file), int64(len(file)), rule, &mask.Marks{Regions: regions})
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(view.Open(strings.NewReader(file)))
	if err != nil || view.Size() != int64(len(content)) || view.Digest() != blake2b.Sum256(content) {
		t.Fatalf("the view is not as described: %v", err)
	}
	return string(content)
}

func pixelsOf(t *testing.T, file string) image.Image {
	t.Helper()
	picture, _, err := image.Decode(strings.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

func isRed(c color.Color) bool  { r, g, _, _ := c.RGBA(); return r > 0xC000 && g < 0x4000 }
func isDark(c color.Color) bool { r, _, _, _ := c.RGBA(); return r < 0x8000 }

func TestAPictureIsWithheldUntilReviewed(t *testing.T) {
	wantWithheld(t, asPNG(filled(4, 4, red)), "nobody has yet marked")
	wantWithheld(t, asJPEG(filled(4, 4, red)), "nobody has yet marked")
}

func TestOnlyVisiblePixelsSurvive(t *testing.T) {
	picture := filled(32, 32, color.White)
	plainPNG, plainJPEG := asPNG(picture), asJPEG(picture)
	for i, letter := range []byte(planted) {
		picture.SetNRGBA(i, 0, color.NRGBA{letter, letter, letter, 0})
	}
	for place, files := range map[string][2]string{
		"under transparency": {asPNG(picture), plainPNG},
		"a text chunk":       {withChunk(plainPNG, "tEXt", "Comment\x00"+planted), plainPNG},
		"PNG's Exif":         {withChunk(plainPNG, "eXIf", exif(1)+planted), plainPNG},
		"after IEND":         {plainPNG + planted, plainPNG},
		"a thumbnail":        {withSegment(plainJPEG, 0xE1, "Exif\x00\x00"+exif(1)+asJPEG(filled(8, 8, red))+planted), plainJPEG},
		"a comment":          {withSegment(plainJPEG, 0xFE, planted), plainJPEG},
		"after the end":      {plainJPEG + planted + asJPEG(filled(8, 8, red)), plainJPEG},
	} {
		if view := marked(t, files[0], mask.Rule{}); view != marked(t, files[1], mask.Rule{}) || strings.Contains(view, planted) {
			t.Errorf("what is in %s shows in the view", place)
		}
	}
}

// JPEG smears each pixel over its block, so this fails if only the rectangle is painted.
func TestHiddenPixelsLeaveNoTrace(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 1))
	for round := range 60 {
		width, height := 20+random.IntN(80), 20+random.IntN(80)
		secret := image.Rect(random.IntN(width), random.IntN(height), random.IntN(width), random.IntN(height))
		secret.Max = secret.Max.Add(image.Pt(1, 1))
		mark := mask.Mark{
			Page: 1, Left: float64(secret.Min.X) / float64(width), Top: float64(secret.Min.Y) / float64(height),
			Right: float64(secret.Max.X) / float64(width), Bottom: float64(secret.Max.Y) / float64(height),
		}
		one, other := filled(width, height, color.Gray{200}), filled(width, height, color.Gray{200})
		draw.Draw(other, secret, image.NewUniform(red), image.Point{}, draw.Src)
		for _, as := range []func(image.Image) string{asPNG, asJPEG} {
			if marked(t, as(one), mask.Rule{}, mark) != marked(t, as(other), mask.Rule{}, mark) {
				t.Fatalf("round %d: the view of %d×%d tells what is in %v", round, width, height, secret)
			}
		}
	}
}

func TestMarksFollowThePictureAsItIsShown(t *testing.T) {
	picture := filled(128, 64, color.White)
	draw.Draw(picture, image.Rect(0, 0, 16, 16), image.NewUniform(red), image.Point{}, draw.Src)
	// Where Exif puts the stored top left corner, in halves of the upright picture.
	corners := []image.Point{1: {0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}, {1, 0}, {1, 1}, {0, 1}}
	for orientation := byte(1); orientation <= 8; orientation++ {
		x, y := float64(corners[orientation].X)/2, float64(corners[orientation].Y)/2
		for _, file := range []string{withSegment(asJPEG(picture), 0xE1, "Exif\x00\x00"+exif(orientation)), withChunk(asPNG(picture), "eXIf", exif(orientation))} {
			shown, pages, err := mask.Page(strings.NewReader(file), int64(len(file)), 1)
			if err != nil || pages != 1 {
				t.Fatal(pages, err)
			}
			page := pixelsOf(t, string(shown))
			size := page.Bounds().Size()
			near := image.Pt(4+corners[orientation].X*(size.X-9), 4+corners[orientation].Y*(size.Y-9))
			far := size.Sub(near)
			if !isRed(page.At(near.X, near.Y)) || (size.X < size.Y) != (orientation > 4) {
				t.Errorf("orientation %d is shown wrongly", orientation)
			}
			view := pixelsOf(t, marked(t, file, mask.Rule{}, mask.Mark{Page: 1, Left: x, Top: y, Right: x + 0.5, Bottom: y + 0.5}))
			if view.Bounds() != page.Bounds() || !isDark(view.At(near.X, near.Y)) || isDark(view.At(far.X, far.Y)) {
				t.Errorf("orientation %d is painted in the wrong place", orientation)
			}
		}
	}
}

func TestTagsOfMarksCountAsInText(t *testing.T) {
	file := asPNG(filled(4, 1, color.White))
	over := func(from, to float64, tag string) mask.Mark {
		return mask.Mark{Page: 1, Left: from / 4, Right: to / 4, Bottom: 1, Tag: tag}
	}
	for want, rule := range map[string]mask.Rule{
		"####": {}, "##.#": mask.Hide("score"), ".###": mask.ShowOnly("score"), "...#": mask.Hide("other"),
		".#.#": mask.Hide("score").Or(mask.Hide("所見")),
	} {
		view, got := pixelsOf(t, marked(t, file, rule, over(0, 2, "ＳＣＯＲＥ"), over(1, 3, "所見"), over(3, 4, ""))), []byte("....")
		for x := range got {
			if isDark(view.At(x, 0)) {
				got[x] = '#'
			}
		}
		if string(got) != want {
			t.Errorf("%s paints %s, want %s", rule.Key(), got, want)
		}
	}
}

func TestHugeAndBrokenPicturesAreRefused(t *testing.T) {
	small := asPNG(filled(1, 1, red))
	claiming := func(side uint32, depth byte) string {
		header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, side), side)
		return small[:8] + chunk("IHDR", string(append(header, depth, 6, 0, 0, 0))) + small[afterPNGHeader:]
	}
	photo := asJPEG(filled(8, 8, red))
	frame := strings.Index(photo, "\xFF\xC0")
	for file, cause := range map[string]string{
		claiming(60_000, 8): "too large", claiming(4_000, 16): "too large",
		photo[:frame+5] + "\xFF\xFF\xFF\xFF" + photo[frame+9:]:                                     "too large",
		photo[:frame] + "\xFF\xC2" + photo[frame+2:frame+5] + "\x0F\xFF\x0F\xFF" + photo[frame+9:]: "too large",
		small[:len(small)-20]: "damaged", small[:10]: "damaged", photo[:len(photo)/2]: "damaged",
	} {
		_, err := mask.InspectMarked(strings.NewReader(file), int64(len(file)), mask.Rule{}, &mask.Marks{})
		if withheld, ok := errors.AsType[*mask.WithheldError](err); !ok || !strings.Contains(withheld.Cause, cause) {
			t.Errorf("%.40q: got %v, want %q", file, err, cause)
		}
	}
}
