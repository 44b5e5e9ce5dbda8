package davfs

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"kaban/davfs/internal/store"
	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/say"
)

// numberedNames is how many numbers are tried for a name that is taken.
const numberedNames = 20

// Correct has the savers, shares, drafts, locks and workflows follow the roster's corrections of ids.
func (r *Repository) Correct(all graph.Corrections) error { return r.store.Correct(all) }

// Corrected returns the serial of the last correction that it has followed.
func (r *Repository) Corrected() int64 { return r.store.Corrected() }

// IsEmpty reports whether it has no file, and no version or trash of one.
func (r *Repository) IsEmpty() (bool, error) { return r.store.IsEmpty() }

// Absorb adds all that another repository on the same disk holds, and returns the new path of each file whose
// own was taken. That has label in it if it can, and is one of which alike says that the policy cannot tell it from
// the old. r must be a Snapshot, to be thrown away after an error or a crash.
func (r *Repository) Absorb(other *Repository, label string, alike func(a, b string) bool) (map[string]string, error) {
	renamed, err := r.store.Absorb(other.store, func(taken dav.Path, files []dav.Path) []string {
		return slices.DeleteFunc(otherNames(taken.Name(), label), func(name string) bool {
			return dav.CheckName(name) != nil || slices.ContainsFunc(files, func(below dav.Path) bool {
				from, to := taken.Join(below...), taken.Parent().Join(name).Join(below...)
				return !sameShelf(from, to) || checkLength(to) != nil || !alike(from.Key(), to.Key()) ||
					store.CanBeDraft(from) != store.CanBeDraft(to) || isFinderFile(from.Name()) != isFinderFile(to.Name())
			})
		})
	})
	if clash, is := errors.AsType[store.NoOtherName](err); is {
		return nil, say.Error("both have %s, and under another name the policy's rules for it would not hold; delete the one that is not needed (it stays in the trash), and merge again",
			"どちらにも %s があり、名前を変えるとこのファイルに対するポリシーの規則が適用されなくなります。不要なほうを削除して（ごみ箱には残ります）、もう一度統合してください", clash.Path.String())
	}
	paths := map[string]string{}
	for _, r := range renamed {
		paths[r.From.String()] = r.To.String()
	}
	return paths, err
}

// otherNames keep a name's end, or else its beginning too, since either may say what kind of file it is.
func otherNames(name, label string) (names []string) {
	labels := []string{label}
	for n := range numberedNames {
		labels = append(labels, fmt.Sprint(n+2))
	}
	extension := path.Ext(name)
	stem := []rune(strings.TrimSuffix(name, extension))
	for _, label := range labels {
		names = append(names, fmt.Sprintf("%s (%s)%s", string(stem), label, extension), fmt.Sprintf("(%s) %s", label, name))
	}
	for _, label := range labels { // for Finder's files, and for a name that is as long as names can be
		names = append(names, fmt.Sprintf("%s (%s)%s", string(stem[:len(stem)/2]), label, extension), fmt.Sprintf("._(%s) %s", label, name))
	}
	return names
}
