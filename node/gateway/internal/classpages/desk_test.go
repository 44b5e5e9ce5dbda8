package classpages

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"kaban/node/gateway/internal/web"
)

func TestAPileIsOneSignInsAndExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, key := newDesk(), pileKey{new(web.Pocket), "a"}
		p, err := d.open(key, "sato", time.Hour)
		if err != nil || d.find(pileKey{new(web.Pocket), "a"}) != nil {
			t.Fatalf("another sign-in finds it, or %v", err)
		}
		for range 2 {
			if <-time.After(59 * time.Minute); d.find(key) != p {
				t.Fatal("a pile in use is gone")
			}
		}
		if <-time.After(61 * time.Minute); d.find(key) != nil {
			t.Error("a pile that was left is still there")
		}
	})
}

func TestWhatWaitsIsBounded(t *testing.T) {
	d := newDesk()
	defer d.dropIf(func(pileKey, *pile) bool { return true })
	fill := func(user string, bytes int64) int {
		p, err := d.open(pileKey{new(web.Pocket), "a"}, user, time.Hour)
		if err == nil {
			err = d.grow(p, bytes)
		}
		return statusOf(err)
	}
	for i := range maxDeskBytes / maxUserBytes {
		if first, second := fill(fmt.Sprint(i), maxUserBytes), fill(fmt.Sprint(i), 1); first != 0 || second != 413 {
			t.Errorf("a user's bytes get %d, and one more %d", first, second)
		}
	}
	for range maxPilesOfUser {
		if status := fill("late", 1); status != 429 {
			t.Errorf("a full desk gives %d", status)
		}
	}
	if status := fill("late", 0); status != 413 {
		t.Errorf("one pile too many gives %d", status)
	}
}
