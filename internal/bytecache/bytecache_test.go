package bytecache

import (
	"slices"
	"testing"
)

func TestTheLeastRecentlyUsedMakeRoom(t *testing.T) {
	c := New[string](3 * (1000 + entryCost))
	for _, key := range []string{"a", "b", "c", "c"} {
		c.Add(key, make([]byte, 1000))
	}
	c.Get("a")
	c.Add("huge", make([]byte, 5000))
	c.Add("double", make([]byte, 2000))
	if kept := c.entries.Keys(); !slices.Equal(kept, []string{"a", "double"}) || c.used != 3000+2*entryCost {
		t.Errorf("kept %q, weighing %d", kept, c.used)
	}
}
