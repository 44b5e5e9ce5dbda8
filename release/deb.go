package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/goreleaser/nfpm/v2"
	"github.com/goreleaser/nfpm/v2/deb"
	"github.com/goreleaser/nfpm/v2/files"
)

// writeDeb packs a program. The installation's folder is no file of the package, so dpkg never removes it.
func (r release) writeDeb(program, architecture string) error {
	text, err := os.ReadFile(filepath.Join(r.source, "docs", "kaban.service"))
	if err != nil {
		return err
	}
	unit := filepath.Join(r.out, "kaban.service")
	if err := os.WriteFile(unit, bytes.ReplaceAll(text, []byte("/usr/local/bin/"), []byte("/usr/bin/")), 0o644); err != nil {
		return err
	}
	defer os.Remove(unit) //nolint:errcheck // it would only be one more file of the release
	file := func(from, to string, mode fs.FileMode) *files.Content {
		return &files.Content{Source: from, Destination: to, FileInfo: &files.ContentFileInfo{Mode: mode, MTime: r.time}}
	}
	script := func(name string) string { return filepath.Join(r.source, "release", "debian", name) }
	info := nfpm.WithDefaults(&nfpm.Info{
		Name: "kaban", Arch: architecture, Platform: "linux", Version: r.version, VersionSchema: "none", MTime: r.time,
		Section: "education", Priority: "optional", Maintainer: r.maintainer,
		Description: "student records that follow the student\nA WebDAV server and web pages that show each teacher only their part.",
		Overridables: nfpm.Overridables{
			Depends: []string{"passwd"}, Recommends: []string{"ca-certificates", "fonts-noto-cjk"},
			Contents: files.Contents{
				file(program, "/usr/bin/kaban", 0o755),
				file(unit, "/lib/systemd/system/kaban.service", 0o644),
				file(filepath.Join(r.out, noticesFile), "/usr/share/doc/kaban/copyright", 0o644), // the one name that slimmed systems keep
				file(filepath.Join(r.out, componentsFile), "/usr/share/doc/kaban/"+componentsFile, 0o644),
			},
			Scripts: nfpm.Scripts{PostInstall: script("postinst"), PreRemove: script("prerm"), PostRemove: script("postrm")},
		},
	})
	var packed bytes.Buffer
	if err := deb.Default.Package(info, &packed); err != nil {
		return fmt.Errorf("the .deb for %s: %w", architecture, err)
	}
	return r.write(fmt.Sprintf("kaban_%s_%s.deb", r.version, architecture), packed.Bytes())
}
