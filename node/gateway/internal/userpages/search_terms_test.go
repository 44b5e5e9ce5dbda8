package userpages

import (
	"testing"

	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

func TestANameIsFoundWithItsHonorific(t *testing.T) {
	for typed, name := range map[string]string{"青木さん": "青木", "青木 くん": "青木", "青木君": "青木", "ハナチャン": "はな", "君": "君", "君島": "君島"} {
		if got := withoutHonorific(web.SearchKey(typed)); got != web.SearchKey(name) {
			t.Errorf("%s gives %s", typed, got)
		}
	}
}

func TestAClassIsFoundHoweverItIsWritten(t *testing.T) {
	for _, class := range []string{"3年1組 (2026)", "3-1 (2026)"} {
		for typed, want := range map[string]bool{
			"3-1": true, "３－１": true, "3ー1": true, "3の1": true, "3年1組": true, "3-1-09": true, "3-1 9": true, "3年1組 9番": true, "9": true, "No. 9": true,
			"3-2": false, "3-9": false, "3-11": false, "13-1": false, "3-1-8": false, "3年1組8番": false, "2組9": false, "0": false, "青木": false,
		} {
			fits := seatsMeant(typed)
			if got := fits != nil && fits(dav.Path{"学校", class}, 9); got != want {
				t.Errorf("%s for No. 9 of %s gives %v", typed, class, got)
			}
		}
	}
}
