package oneroster

import (
	"errors"
	"io/fs"
	"regexp"
	"strings"

	"kaban/internal/say"
	"kaban/internal/table"
)

var (
	versions      = regexp.MustCompile(`(?i)^1\.[12](\.\d)?(_JP)?$`)
	knownProperty = regexp.MustCompile(`^(file|source|manifest|oneroster)\.`)
)

func (f *files) readManifest(folder fs.FS) (readable bool) {
	rows, err := f.readFile(folder, "manifest", "propertyName value", "")
	if err != nil {
		f.report.Add(err)
		return false
	}
	version := ""
	for _, row := range rows {
		property, value := table.Key(row.Text("propertyName")), table.Key(row.Text("value"))
		if property == "oneroster.version" {
			version = row.Code("value")
		} else if !knownProperty.MatchString(property) {
			f.report.Note(say.Of(row.Wrong("propertyName", say.Error("%q is not a property, and is not read", "「%s」という項目はないため、読み込みません", row.Text("propertyName")))))
		}
		for _, spec := range fileColumns {
			if property != table.Key("file."+spec.file) {
				continue
			}
			if earlier, twice := f.modes[spec.file]; twice && earlier != value || value != bulk && value != delta && value != absent {
				err = errors.Join(err, row.Wrong("value", say.Error("give file.%s once, as bulk, delta or absent", "file.%s は、bulk、delta、absent のいずれかで1回だけ書いてください", spec.file)))
			}
			f.modes[spec.file] = value
		}
	}
	if !versions.MatchString(version) {
		err = errors.Join(err, say.Error("manifest.csv: oneroster.version is %q; export the set as 1.1, 1.2 or 1.2_JP",
			"manifest.csv: oneroster.version が「%s」です。1.1、1.2、1.2_JP のいずれかで出力し直してください", version))
	}
	f.japan = strings.HasSuffix(strings.ToUpper(version), "_JP")
	f.report.Add(err)
	return err == nil
}
