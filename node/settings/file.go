package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"kaban/internal/durable"
)

// FileName is that of the settings in an installation's folder.
const FileName = "kaban.toml"

// Load returns the defaults, overridden by dir's kaban.toml if there is one, then by the
// environment, then by flags, which maps names to text.
func Load(dir string, flags map[string]string) (Settings, error) {
	s, path := Default(), filepath.Join(dir, FileName)
	inFile, err := readFile(path)
	if err != nil {
		return s, err
	}
	var problems []error
	for _, setting := range s.Table() {
		apply := func(where, value string) {
			if err := setting.Value.Set(value); err != nil {
				problems = append(problems, fmt.Errorf("%s: %w", where, err))
			}
		}
		if value, found := inFile[setting.Name]; found {
			apply(path+": "+setting.Name, string(value))
			delete(inFile, setting.Name)
		}
		variable := "KABAN_" + strings.ToUpper(strings.ReplaceAll(setting.Name, "-", "_"))
		if value, found := os.LookupEnv(variable); found {
			apply(variable, value)
		}
		if value, found := flags[setting.Name]; found {
			apply("--"+setting.Name, value)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(inFile)) {
		problems = append(problems, fmt.Errorf("%s: there is no setting %q; docs/administrators/settings.md lists them", path, name))
	}
	if problems != nil {
		return s, errors.Join(problems...)
	}
	for _, file := range []*string{&s.TLSCertificate, &s.TLSKey, &s.GraphCA, &s.ACMECA, &s.ACMEDNSCommand} {
		if *file != "" && !filepath.IsAbs(*file) {
			*file = filepath.Join(dir, *file)
		}
	}
	return s, s.check()
}

// scalar is any TOML value, as the text that a flag would have.
type scalar string

func (s *scalar) UnmarshalTOML(value any) error {
	switch value.(type) {
	case string, bool, int64:
		*s = scalar(fmt.Sprint(value))
		return nil
	default:
		return errors.New(`a setting is written as name = "value", outside any [section]`)
	}
}

func readText(path string) (string, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	text, _, err = transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), text) // as Notepad saves it
	return string(text), err
}

func readFile(path string) (values map[string]scalar, err error) {
	text, err := readText(path)
	if err == nil {
		_, err = toml.Decode(text, &values)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return values, nil
}

// Save sets values, which maps names to text, in dir's kaban.toml and keeps the rest of it.
// A new file explains every setting.
func Save(dir string, values map[string]string) error {
	path := filepath.Join(dir, FileName)
	text, err := readText(path)
	if err != nil {
		return err
	}
	if defaults := Default(); text == "" {
		text = "# Kaban's settings. A line that starts with # shows the default.\n"
		for _, setting := range defaults.Table() {
			text += fmt.Sprintf("\n# %s: %s\n# %s\n", setting.Name, setting.Usage, assignment(setting.Name, setting.Value.String()))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		text = assign(text, name, values[name])
	}
	return durable.WriteFile(path, []byte(text))
}

// assign replaces the line that sets name, or else the one that shows its default.
func assign(text, name, value string) string {
	for _, start := range []string{`^[ \t]*`, `^# `} {
		line := regexp.MustCompile(`(?m)` + start + regexp.QuoteMeta(name) + `[ \t]*=[^\r\n]*`)
		if at := line.FindStringIndex(text); at != nil {
			return text[:at[0]] + assignment(name, value) + text[at[1]:]
		}
	}
	return text + "\n" + assignment(name, value) + "\n"
}

func assignment(name, value string) string {
	quoted, _ := json.Marshal(value) // a JSON string is a TOML string
	return name + " = " + string(quoted)
}
