//go:build linux && integration

package acceptance

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"sync"

	"github.com/chromedp/chromedp"
)

const (
	axeVersion = "4.14.1"
	axeSHA256  = "e6b0ce02b84d892e2e33e403485e7f3d6c29e2be6df65daf44d89ba564139745"
)

// axeArchive returns axe-core's package from the user's cache, into which npm fetches it once.
func axeArchive() ([]byte, error) {
	name := "axe-core-" + axeVersion + ".tgz"
	cache := filepath.Join(must(os.UserCacheDir()), "kaban")
	isPinned := func(archive []byte) bool { return fmt.Sprintf("%x", sha256.Sum256(archive)) == axeSHA256 }
	if archive, err := os.ReadFile(filepath.Join(cache, name)); err == nil && isPinned(archive) {
		return archive, nil
	}
	if err := os.MkdirAll(cache, 0o755); err != nil {
		return nil, err
	}
	work := must(os.MkdirTemp(cache, "axe-"))
	defer func() { _ = os.RemoveAll(work) }() // a leftover folder does no harm
	fetch := exec.Command("npm", "pack", "--ignore-scripts", "axe-core@"+axeVersion)
	fetch.Dir = work
	if output, err := fetch.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("npm could not fetch axe-core: %w\n%s", err, output)
	}
	archive := must(os.ReadFile(filepath.Join(work, name)))
	if !isPinned(archive) {
		return nil, fmt.Errorf("%s from npm does not have the pinned checksum", name)
	}
	return archive, os.Rename(filepath.Join(work, name), filepath.Join(cache, name))
}

var axeScript = sync.OnceValues(func() (string, error) {
	archive, err := axeArchive()
	if err != nil {
		return "", err
	}
	for files := tar.NewReader(must(gzip.NewReader(bytes.NewReader(archive)))); ; {
		if must(files.Next()).Name == "package/axe.min.js" {
			return string(must(io.ReadAll(files))), nil
		}
	}
})

// violations runs all of axe-core's default rules on the page as it stands.
func (b *browser) violations() []string {
	b.t.Helper()
	script, err := axeScript()
	check(b.t, err)
	if !evaluate[bool](b, "!!window.axe") {
		evaluate[bool](b, script+"\n;true")
	}
	found, err := chromedp.Run(b.ctx, chromedp.Evaluate[[]string](`axe.run({resultTypes: ["violations"], preload: false}).then(result =>
		result.violations.map(v => v.id + " at " + v.nodes.slice(0, 3).map(n => n.html).join(" and ") + ": " + v.nodes[0].failureSummary))`, chromedp.EvalAwaitPromise))
	check(b.t, err)
	return found
}
