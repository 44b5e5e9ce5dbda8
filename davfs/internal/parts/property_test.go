package parts

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var seeds = flag.Uint64("seeds", 150, "documents in each property test")

var indents = []string{"", " ", "\n\t", "\r\n  "}

func eachDocument(t *testing.T, check func(t *testing.T, f format, r *rand.Rand, root *part)) {
	for name, f := range formats {
		t.Run(name, func(t *testing.T) {
			for seed := range *seeds {
				r := rand.New(rand.NewPCG(seed, 8))
				if check(t, f, r, f.random(r, "d", 3)); t.Failed() {
					t.Fatal("seed", seed)
				}
			}
		})
	}
}

func TestSavingAViewUnchangedChangesNothing(t *testing.T) {
	eachDocument(t, func(t *testing.T, f format, r *rand.Rand, root *part) {
		stored := f.write(root, indents[r.IntN(len(indents))])
		seen := f.user.view(stored)
		if got, want := f.read(seen).values("hrw", "w", ""), f.read(stored).values("rw", "w", ""); !slices.Equal(got, want) {
			t.Errorf("%s\nshows as %s", stored, seen)
		}
		expectSaves(t, f.user, stored, seen, stored)
		if seen != stored { // nor does laying it out anew
			expectSaves(t, f.user, stored, f.write(f.read(seen), "\n"), stored)
		}
	})
}

func TestNoSaveAltersWhatItsUserMayNotWrite(t *testing.T) {
	outcomes := map[string]int{}
	eachDocument(t, func(t *testing.T, f format, r *rand.Rand, root *part) {
		stored := f.write(root, indents[r.IntN(len(indents))])
		seen := f.user.view(stored)
		for range 4 {
			edited := f.read(seen)
			for range 1 + r.IntN(2) {
				f.edit(r, edited)
			}
			upload := f.write(edited, indents[r.IntN(len(indents))])
			after, refusal := f.user.save(stored, upload)
			switch {
			case refusal != nil:
				outcomes[[...]string{Forbidden: "forbidden", Ambiguous: "ambiguous", Invalid: "invalid"}[refusal.Problem]]++
				continue
			case after != stored && after != upload:
				outcomes["merged"]++
			}
			if !slices.Equal(f.read(after).values("hr", "w", ""), f.read(stored).values("hr", "w", "")) {
				t.Errorf("protected parts changed\nstored %q\nupload %q\nafter  %q", stored, upload, after)
			}
			if !slices.Equal(f.read(f.user.view(after)).values("hrw", "w", ""), f.read(upload).values("hrw", "w", "")) {
				t.Errorf("the edit was not saved\nstored %q\nupload %q\nafter  %q", stored, upload, after)
			}
		}
	})
	if t.Log(outcomes); outcomes["merged"] < int(*seeds) || outcomes["forbidden"] == 0 || outcomes["ambiguous"] == 0 || outcomes["invalid"] > 0 {
		t.Error("the edits do not reach each outcome as they should")
	}
}

func TestHiddenPartsDoNotChangeTheView(t *testing.T) {
	eachDocument(t, func(t *testing.T, f format, r *rand.Rand, root *part) {
		indent := indents[r.IntN(len(indents))]
		before := f.write(root, indent)
		for _, p := range root.containers() {
			// An element with nothing in it is a leaf, whose rights could differ.
			if rest := slices.DeleteFunc(slices.Clone(p.parts), func(c *part) bool { return c.name == "h" && c.value != "" }); len(rest) > 0 && p.name != "list" {
				if p.parts = rest; r.IntN(2) == 0 {
					f.add(r, p, &part{name: "h", value: strings.Repeat("x", 1+r.IntN(9))})
				}
			}
		}
		if after := f.write(root, indent); f.user.view(before) != f.user.view(after) {
			t.Errorf("%q and %q\nshow as %q and %q", before, after, f.user.view(before), f.user.view(after))
		}
	})
}
