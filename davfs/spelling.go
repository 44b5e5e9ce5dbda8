package davfs

import (
	"net/http"
	"strings"

	"kaban/davfs/internal/store"
	"kaban/internal/dav"
	"kaban/internal/say"
	"kaban/policies/parts"
)

// A name that the policy spells out is not made in another spelling. The answer follows from the policy
// alone, so it tells nothing of what is stored. What is already stored so is decided as the policy's name.

// misspelling returns the policy's spelling of p's last name, or "" if p has it or the policy has none.
func misspelling(policy *parts.Rules, p dav.Path, folder bool) string {
	key := p.Key()
	if folder {
		key += "/"
	}
	if right := strings.Split(policy.Respell(key), "/")[max(0, len(p)-1)]; right != dav.NameKey(p.Name()) {
		return right
	}
	return ""
}

func checkSpelling(policy *parts.Rules, p dav.Path, folder bool) error {
	if right := misspelling(policy, p, folder); right != "" {
		return dav.RefuseInBoth(http.StatusForbidden, say.Both(
			"The name %q is too like %q, which the school's rules are about. Use %[2]q, spelt exactly so, or a different name.",
			"「%s」は、学校の規則で決められた名前「%s」とまぎらわしいため使えません。「%[2]s」をそのまま使うか、別の名前にしてください。", p.Name(), right))
	}
	return nil
}

// checkSpellingOfNew checks each name on the way to p that is not there.
func checkSpellingOfNew(policy *parts.Rules, p dav.Path, folder bool, isThere func(dav.Path) (bool, error)) error {
	for depth := 1; depth <= len(p); depth++ {
		if refusal := checkSpelling(policy, p[:depth], folder || depth < len(p)); refusal != nil {
			if there, err := isThere(p[:depth]); err != nil {
				return err
			} else if !there {
				return refusal
			}
		}
	}
	return nil
}

func (v *view) checkSpelling(p dav.Path, folder bool) error {
	return checkSpellingOfNew(v.judge.Parts(), p, folder, func(p dav.Path) (bool, error) {
		it, err := v.find(p)
		return it.exists(), err
	})
}

// CheckSpelling says why an import may not make a file at path, or the folders above it.
func (r *Repository) CheckSpelling(policy *parts.Rules, path string) error {
	p, err := dav.SplitPath(path)
	if err != nil {
		return err
	}
	return r.store.View(func(tree store.Tree) error {
		return checkSpellingOfNew(policy, p, false, func(p dav.Path) (bool, error) {
			entry, err := tree.Stat(p)
			return entry.Kind != store.Absent, err
		})
	})
}

// Misspelt returns the stored files and folders whose name the policy spells otherwise, each with the path that it counts as.
func (r *Repository) Misspelt(policy *parts.Rules) (countsAs map[string]string, err error) {
	countsAs = map[string]string{}
	var walk func(store.Tree, store.Entry) error
	walk = func(tree store.Tree, folder store.Entry) error {
		entries, err := tree.List(folder)
		for _, entry := range entries {
			if right := misspelling(policy, entry.Path, entry.Kind == store.Folder); right != "" {
				countsAs[entry.Path.String()] = policy.Respell(entry.Path.Parent().Join(right).Key())
			}
			if err == nil {
				err = walk(tree, entry)
			}
		}
		return err
	}
	return countsAs, r.store.View(func(tree store.Tree) error { return walk(tree, store.Entry{Kind: store.Folder}) })
}
