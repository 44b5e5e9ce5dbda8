package pdf_test

import (
	"errors"
	"fmt"
	"testing"

	"kaban/enforce/mask"
	"kaban/enforce/mask/internal/rebuild"
)

func TestRegionsLeaveNoTrace(t *testing.T) {
	const walls = "30 40 240 20 re S 150 40 m 150 60 l S "
	for name, c := range map[string]struct {
		want string
		file func(secret string) sample
	}{
		"within a line": {"Score: <masked> points Next", func(s string) sample {
			return onePage(lines("Score: "+tagged(s)+" points", "Next"))
		}},
		"centred": {"a <masked> b", func(s string) sample {
			return onePage(text(140-width(s)/2, 50, "a "+tagged(s)+" b"))
		}},
		"justified": {"one two <masked> three four", func(s string) sample {
			return onePage(fmt.Sprintf("%g Tw ", (140-width(s))/6), lines("one two "+tagged(s)+" three four"))
		}},
		"underlined, highlighted and boxed": {"<masked> b", func(s string) sample {
			return onePage(fmt.Sprintf("1 1 0 rg 30 76 %g 13 re f 0 g 30 78.5 %[1]g .5 re f 30 76 %[1]g 13 re S", width(s)), lines(tagged(s)+" b"))
		}},
		"right-aligned in a cell": {"Maths <masked>", func(s string) sample {
			return onePage(walls, text(33, 47, "Maths"), text(269.5-width(s), 47, tagged(s)), "150 60 m 150 90 l 270 90 l 270 60 l S")
		}},
		"one object across cells": {"<masked> good", func(s string) sample {
			return onePage("20 40 260 20 re S 160 40 m 160 60 l S",
				fmt.Sprintf("BT /F 10 Tf 23 47 Td [(%s) %g (good)] TJ ET", tagged(s), (width(s)-145.1)*100))
		}},
		"changing where the line breaks": {"The pupil was said to be <masked> by all the staff who met him", func(s string) sample {
			if s == "lit" {
				return onePage(lines("The pupil was said to be "+tagged(s)+" by all the", "staff who met him"))
			}
			return onePage(lines("The pupil was said to be "+tagged(s), "by all the staff who met him"))
		}},
		"across lines, with a picture": {"a <masked> b c", func(s string) sample {
			return onePage(lines("a <mask>"+s, s, "", s+"</mask> b", "c"), picture(200, 50, 20, 10, s))
		}},
		"across pages": {"a <masked> | <masked> b", func(s string) sample {
			pages := []string{lines("a <mask>" + s), lines(s + "</mask> b")}
			if s == "lit" {
				pages = []string{pages[0], lines(s), pages[1]}
			}
			return sample{pages: pages}
		}},
		"unclosed": {"a <masked>", func(s string) sample {
			return sample{pages: []string{text(30, 10, s) + lines("a <mask>"+s, s), lines(s)}}
		}},
		"a tag broken by the line": {"a <masked> b", func(s string) sample {
			return onePage(lines("a <MA", "SK>"+s+"</mask> b"))
		}},
		"letter-spaced": {"<masked>", func(s string) sample { return onePage("4 Tc", lines(tagged(s))) }},
		"rotated page": {"a <masked> b", func(s string) sample {
			return sample{pages: []string{lines("a " + tagged(s) + " b")}, page: "/Rotate 90"}
		}},
		"upside down and cropped": {"a <masked> b", func(s string) sample {
			return sample{pages: []string{lines("a " + tagged(s) + " b")}, page: "/Rotate 180/CropBox[10 20 280 100]"}
		}},
		"in a form": {"a <masked> b c", func(s string) sample {
			return sample{pages: []string{"/X Do"}, resources: "/XObject<</X 10 0 R>>", objects: []string{
				stream("/Subtype/Form/BBox[0 0 300 100]/Matrix[.9 0 0 .9 5 5]", lines("a "+tagged(s)+" b", "c")),
			}}
		}},
		"overprinted for boldness": {"a <masked> b", func(s string) sample {
			return onePage(text(30, 80, "a "+tagged(s)+" b"), text(30.2, 80, "a "+tagged(s)+" b"))
		}},
		"tags in white": {"a <masked>", func(s string) sample {
			return onePage(text(30, 80, "a"), "1 g", text(40, 80, "<mask>"), "0 g", text(76, 80, s), "1 g", text(130, 80, "</mask>"))
		}},
		"a closing tag that nobody sees": {"<masked>", func(s string) sample {
			return onePage(text(30, 80, "<mask>a"), "3 Tr", text(80, 80, "</mask>"), "0 Tr", text(130, 80, s))
		}},
		"ActualText that hides the tags": {"a <masked> b", func(s string) sample {
			return onePage("/Span<</ActualText(harmless)>>BDC", lines("a "+tagged(s)+" b"), "EMC")
		}},
	} {
		t.Run(name, func(t *testing.T) { wantAlike(t, unreviewed, c.want, c.file) })
	}
}

func TestOnlyTheRulesTagsAreHidden(t *testing.T) {
	file := onePage(lines(`<mask tag="score">65</mask>`, `<mask tag="health">flu</mask>`)).bytes()
	wantText(t, build(t, file, rebuild.Job{Find: mask.Hide("health").Regions}), `<mask tag="score">65</mask> <masked>`)
}

func TestADoubtfulTagWithholdsEvenAReviewedFile(t *testing.T) {
	_, err := try(onePage(lines("65</mask>")).bytes(), reviewed)
	if _, withheld := errors.AsType[*mask.WithheldError](err); !withheld {
		t.Errorf("got %v", err)
	}
}

func TestWhatRemainsIsDrawn(t *testing.T) {
	original := onePage(lines(tagged("x")+" WWWWWW", "", "Untouched"), "30 20 240 2 re f").bytes()
	view := displayed(t, build(t, original, unreviewed))
	if got := darkness(view, rebuild.Area{Left: 0.26, Top: 0.12, Right: 0.44, Bottom: 0.2}); got < 0.2 || got > 0.6 {
		t.Errorf("the word after the placeholder has a darkness of %g", got)
	}
	rest := rebuild.Area{Top: 0.3, Right: 1, Bottom: 1}
	if got, want := darkness(view, rest), darkness(displayed(t, original), rest); got < 0.9*want || got > 1.1*want {
		t.Errorf("the rest has a darkness of %g, want %g", got, want)
	}
}

// A spreadsheet colours a cell, or draws a bar in it, by its value.
func TestFillsBehindARegionLeaveNoTrace(t *testing.T) {
	const walls = "0 g 20 40 260 20 re S 80 40 m 80 60 l S 220 40 m 220 60 l S "
	fills := map[string]func(share float64) string{
		"a colour":  func(share float64) string { return fmt.Sprintf("1 %g .5 rg 80 40 140 20 re f ", share) },
		"a bar":     func(share float64) string { return fmt.Sprintf(".5 .5 1 rg 81 41 %g 18 re f ", 100*share) },
		"a picture": func(share float64) string { return picture(81, 41, 30*share, 18, "bar") },
		"a shaded bar": func(share float64) (strips string) {
			for i := range 100 {
				strips += fmt.Sprintf(".5 %g 1 rg %g 41 %g 18 re f ", float64(i)/100, 81+float64(i)*share, share)
			}
			return strips
		},
	}
	share := map[string]float64{"lit": 0.25, "WOMBAT": 0.75}
	for name, fill := range fills {
		for place, cells := range map[string]string{
			"in its cell":      text(23, 47, "a") + text(135, 47, tagged("x")) + text(223, 47, "b"),
			"between the tags": text(23, 47, "a<mask>") + text(210, 47, "x") + text(223, 47, "</mask>b"),
			"alone":            text(23, 47, "a<mask>") + text(223, 47, "</mask>b"),
		} {
			t.Run(name+" "+place, func(t *testing.T) {
				wantAlike(t, unreviewed, "a <masked> b", func(s string) sample { return onePage(fill(share[s]), walls, cells) })
			})
		}
	}
}

func TestAFillStaysBehindPaleTextThatStays(t *testing.T) {
	file := onePage("20 40 260 20 re f 1 G 150 40 m 150 60 l S 1 g", text(23, 47, "Name"), text(160, 47, tagged("x"))).bytes()
	if got := darkness(displayed(t, build(t, file, unreviewed)), rebuild.Area{Left: 0.2, Top: 0.42, Right: 0.45, Bottom: 0.58}); got != 1 {
		t.Errorf("the fill has a darkness of %g", got)
	}
}
