package mask

import (
	"slices"
	"strings"

	"kaban/enforce/mask/internal/charset"
	"kaban/enforce/mask/internal/rebuild"
	"kaban/enforce/mask/internal/tag"
	"kaban/internal/say"
)

const (
	maxMarks = 200
	// maxAreas bounds the overlaps of marks that different requests hide.
	maxAreas = 4 * maxMarks

	tooManyOverlaps rebuild.Refusal = "too many of its marks overlap"
)

// Marks are the word of someone who may write a file that it holds nothing private outside
// these regions and its tags. With no regions they are a release, which a file of any format can have.
type Marks struct {
	Regions []Mark `json:"regions"`
}

// Mark is a rectangle on an upright page. Its edges are fractions of the page's width and
// height, from the top left. Pages count from 1.
type Mark struct {
	Page   int     `json:"page"`
	Left   float64 `json:"left"`
	Top    float64 `json:"top"`
	Right  float64 `json:"right"`
	Bottom float64 `json:"bottom"`
	// Tag means what it does in text.
	Tag string `json:"tag,omitempty"`
}

// Check says why the marks do not fit a file of so many pages.
func (m Marks) Check(pages int) error {
	if len(m.Regions) > maxMarks {
		return say.Error("a file can have at most %d marks", "囲めるのは、1つのファイルに%dか所までです", maxMarks)
	}
	for _, mark := range m.Regions {
		inside := 0 <= mark.Left && mark.Left < mark.Right && mark.Right <= 1 && 0 <= mark.Top && mark.Top < mark.Bottom && mark.Bottom <= 1
		switch {
		case mark.Page < 1 || mark.Page > pages:
			return say.Error("a mark is on page %d, and the file has %d", "%dページ目が指定されていますが、このファイルは%dページまでです", mark.Page, pages)
		case !inside:
			return say.Error("a mark must have a width and a height, and lie within its page", "囲む範囲はページの中に収め、右は左より、下は上より大きい数にしてください")
		case mark.Tag != "" && mark.label().value == "":
			return say.Error("the tag %q is not one word of letters, digits, dots, hyphens and underscores", "種類の「%s」は使えません。空白や記号を入れず、ひと続きのことばにしてください", mark.Tag)
		}
	}
	return nil
}

// label reads the tag as if it were typed, so that the same values count.
func (m Mark) label() label {
	if strings.ContainsAny(m.Tag, `"<>`) {
		return label{}
	}
	return label{value: tag.Value(charset.UTF8, []byte(`<mask tag="`+m.Tag+`">`), charset.ASCII)}
}

// areas returns what the rule hides. As in text, a point is hidden by Or only if each operand
// hides it, though each may do so for a different mark.
func (r Rule) areas(marks []Mark) (hidden []rebuild.Area, err error) {
	for _, mark := range marks {
		n := newNesting(r)
		if n.enter(1, mark.label()); n.hidden() {
			hidden = append(hidden, rebuild.Area{Page: mark.Page, Left: mark.Left, Top: mark.Top, Right: mark.Right, Bottom: mark.Bottom})
		}
	}
	var combined []rebuild.Area
	for i, operand := range r.operands {
		next, err := operand.areas(marks)
		if err != nil {
			return nil, err
		}
		next = slices.DeleteFunc(next, func(area rebuild.Area) bool { return slices.Contains(hidden, area) })
		if i == 0 || r.operator == and {
			combined = append(combined, next...)
		} else {
			combined = overlaps(combined, next)
		}
		if len(combined) > maxAreas {
			return nil, tooManyOverlaps
		}
	}
	return append(hidden, combined...), nil
}

func overlaps(these, those []rebuild.Area) (both []rebuild.Area) {
	for _, a := range these {
		for _, b := range those {
			common := rebuild.Area{Page: a.Page, Left: max(a.Left, b.Left), Top: max(a.Top, b.Top), Right: min(a.Right, b.Right), Bottom: min(a.Bottom, b.Bottom)}
			if a.Page == b.Page && common.Left < common.Right && common.Top < common.Bottom {
				both = append(both, common)
			}
		}
	}
	return both
}
