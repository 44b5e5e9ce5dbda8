package chain

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"kaban/node/audit"
)

// maxFindings bounds the report on a log that is damaged all over.
const maxFindings = 100

// Report is what a whole log was found to be.
type Report struct {
	// Entries is how many are sound.
	Entries uint64
	// Findings are the damage that it has, and that it has recorded.
	Findings []Finding
	// Merged are the heads of the logs that its sound entries have merged.
	Merged []Head

	ragged bool // it does not end in an entry
}

// Add includes a finding, unless the report has it already.
func (r *Report) Add(f Finding) {
	i := slices.IndexFunc(r.Findings, func(known Finding) bool {
		return known.Anchor == f.Anchor && (known.Text == f.Text || f.Anchor != "") && (known.Grave() || !f.Grave())
	})
	if i < 0 {
		r.Findings = append(r.Findings, f)
	} else if r.Findings[i].Noticed.IsZero() {
		r.Findings[i].Noticed = f.Noticed
	}
}

func (r Report) unrecorded() []Finding {
	return slices.DeleteFunc(slices.Clone(r.Findings), func(f Finding) bool { return !f.Noticed.IsZero() })
}

// Verify reads a whole log, and finds where it departs from its own chain or from one of the anchors.
// visit, which may be nil, gets each entry that can be read; the detail of an edited one says so.
func Verify(r io.Reader, anchors []Head, visit func(audit.Entry)) (Report, error) {
	return verify(r, anchors, math.MaxUint64, visit)
}

// verify is told that the entries after kept were written without knowledge of the anchors.
func verify(r io.Reader, anchors []Head, kept uint64, visit func(audit.Entry)) (report Report, err error) {
	unmet := slices.DeleteFunc(slices.Clone(anchors), func(anchor Head) bool { return anchor.Entries == 0 })
	var last, lastOrdinary uint64
	faults := 0
	w := walk{visit: func(s step) bool {
		unmet = slices.DeleteFunc(unmet, func(anchor Head) bool {
			inGap := last < anchor.Entries && anchor.Entries < s.due.Entries // which is a finding itself
			return inGap || anchor.is(s.Head) || anchor.is(s.due)
		})
		if s.fault.Kind != "" {
			if faults++; faults <= maxFindings {
				report.Add(s.fault)
			} else {
				report.Add(Finding{Kind: Altered, Text: fmt.Sprintf("the log is damaged in over %d places", maxFindings)})
			}
		}
		record := isRecord(s.text)
		if last = s.due.Entries; !record {
			lastOrdinary = last
		}
		if !s.edited {
			report.Entries++
		}
		if visit == nil && !record && !isMerge(s.text) {
			return true
		}
		var entry audit.Entry
		if json.Unmarshal(s.text, &entry) != nil {
			report.Add(Finding{Kind: Altered, Text: "a line that Kaban did not write stands in the log"})
			return true
		}
		if s.edited {
			entry.Detail = strings.TrimSpace(entry.Detail + " (edited since it was written)")
		} else if record {
			report.Add(findingIn(entry))
		} else if merged, found := MergedBy(entry); found {
			report.Merged = append(report.Merged, merged)
		}
		if visit != nil {
			visit(entry)
		}
		return true
	}}
	if err := w.run(r, 0); err != nil {
		return report, err
	}
	if report.ragged = w.junk || w.unfinished; w.junk {
		report.Add(Finding{Kind: Torn, Text: fmt.Sprintf("the log ends in damaged lines after entry %d", last)})
	}
	for _, anchor := range unmet {
		report.Add(lacking(anchor, min(kept, lastOrdinary)))
	}
	return report, nil
}

// Settled reports whether the log at path has nothing that Inspect would mend or record. It changes nothing.
func Settled(path string, anchors ...Head) bool {
	file, err := os.Open(path)
	if err != nil {
		return !slices.ContainsFunc(anchors, func(anchor Head) bool { return anchor.Entries > 0 })
	}
	defer file.Close()
	report, err := Verify(file, anchors, nil)
	return err == nil && !report.ragged && len(report.unrecorded()) == 0
}
