package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// FreeType and the Independent JPEG Group ask for their credit in the documentation, and the MPL for the way to the source.
const preface = `Kaban %s, of commit %s, contains the work of others, under the terms below. They are not Kaban's own licence.

It is based in part on the work of the FreeType Team (www.freetype.org), and in part on the work of the Independent JPEG Group.
Each Go module is used unchanged, and "go mod download NAME@VERSION" fetches its source.
`

func (r release) writeNotices(components []component) error {
	text := fmt.Appendf(nil, preface, r.version, r.commit)
	for _, c := range components {
		title := c.name + " " + c.version
		if c.within != "" {
			title = c.name + ", within " + c.within
		}
		text = fmt.Appendf(text, "\n%[1]s\n%[2]s\n%[1]s\n", strings.Repeat("=", 80), title)
		for _, file := range slices.Sorted(maps.Keys(c.notices)) {
			text = fmt.Appendf(text, "\n--- %s ---\n\n%s\n", file, strings.TrimRight(c.notices[file], "\n"))
		}
	}
	return r.write(noticesFile, text)
}

// The part of CycloneDX that names components.
type (
	bill struct {
		Format   string `json:"bomFormat"`
		Spec     string `json:"specVersion"`
		Version  int    `json:"version"`
		Metadata struct {
			Timestamp time.Time `json:"timestamp"`
			Component billed    `json:"component"`
		} `json:"metadata"`
		Components []billed `json:"components"`
	}
	billed struct {
		Type        string `json:"type"`
		Name        string `json:"name"`
		Version     string `json:"version,omitempty"`
		Description string `json:"description,omitempty"`
		URL         string `json:"purl,omitempty"`
	}
)

func (r release) writeComponents(components []component) error {
	b := bill{Format: "CycloneDX", Spec: "1.5", Version: 1}
	b.Metadata.Timestamp = r.time.UTC()
	b.Metadata.Component = billed{Type: "application", Name: "kaban", Version: r.version, Description: "commit " + r.commit}
	for _, c := range components {
		entry := billed{Type: "library", Name: c.name, Version: c.version}
		if c.module {
			entry.URL = "pkg:golang/" + c.name + "@" + strings.ReplaceAll(c.version, "+", "%2B")
		} else if c.within != "" {
			entry.Description = "within " + c.within
		}
		b.Components = append(b.Components, entry)
	}
	text, err := json.MarshalIndent(b, "", "  ")
	if err != nil {
		return err
	}
	return r.write(componentsFile, append(text, '\n'))
}
