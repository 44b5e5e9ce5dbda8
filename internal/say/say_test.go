package say

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestValuesFollowTheLanguage(t *testing.T) {
	got := Both("%s is in %s", "%[2]sに%[1]sがいます", "100%d", Both("class %d", "%d組", 2))
	if want := (Text{"100%d is in class 2", "2組に100%dがいます"}); got != want {
		t.Errorf("got %#v", got)
	}
}

func TestWrappedErrorsAreWordedInPlace(t *testing.T) {
	empty := Error("it is empty (%v)", "空です（%v）", io.EOF)
	err := errors.Join(fmt.Errorf("a.csv: %w", empty), errors.New("plain"), Error("b: %v", "ビー：%v", empty))
	want := Text{"a.csv: it is empty (EOF)\nplain\nb: it is empty (EOF)", "a.csv: 空です（EOF）\nplain\nビー：空です（EOF）"}
	if got := Of(err); got != want || !errors.Is(err, io.EOF) {
		t.Errorf("got %#v", got)
	}
}
