package main

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"time"
)

// stamp says what was built. Its time is the commit's, so that building again gives the same bytes.
type stamp struct {
	version, commit string
	time            time.Time
}

var versionPattern = regexp.MustCompile(`^[0-9][0-9A-Za-z.+~]*$`)

func stampOf(source, version string) (s stamp, err error) {
	git := func(args ...string) (string, error) { return run(source, nil, "git", args...) }
	head, err := git("log", "-1", "--format=%H %cI")
	if err != nil {
		return s, fmt.Errorf("a release is built in a clone, since it names its commit: %w", err)
	}
	commit, when, _ := strings.Cut(head, " ")
	if s.time, err = time.Parse(time.RFC3339, when); err != nil {
		return s, err
	}
	changes, err := git("status", "--porcelain")
	if s.commit = commit; changes != "" {
		s.commit += "-modified"
	}
	if version == "" {
		last, _ := git("describe", "--tags", "--match=v[0-9]*", "--abbrev=0") // there may be none
		exact, _ := git("describe", "--tags", "--match=v[0-9]*", "--exact-match")
		if version = cmp.Or(last, "0.0.0"); exact == "" || changes != "" {
			version += "+git" + s.time.UTC().Format("20060102150405") + "." + commit[:7]
		}
	}
	// To dpkg, 1.0~rc1 comes before 1.0, and 1.0-rc1 after it.
	if s.version = strings.ReplaceAll(strings.TrimPrefix(version, "v"), "-", "~"); !versionPattern.MatchString(s.version) {
		return s, fmt.Errorf("the version %q must be like 1.2.0 or 1.2.0-rc1", version)
	}
	return s, err
}
