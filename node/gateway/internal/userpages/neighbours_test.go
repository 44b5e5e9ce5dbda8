package userpages

import (
	"testing"

	"kaban/internal/dav"
)

func TestAWithheldFileLeavesTheCountAsItIs(t *testing.T) {
	for name, number := range map[string]int{"a": 1, "b": 0, "c": 2} {
		if n := neighboursIn("a\nc\nfolder/\n", dav.Path{"top", name}, name == "b"); n.Number != number || n.Count != 2 {
			t.Errorf("%s is %d of %d", name, n.Number, n.Count)
		}
	}
}
