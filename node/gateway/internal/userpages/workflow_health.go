package userpages

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/node/gateway/internal/web"
)

// These bound the page of an emergency, which must come at once.
const (
	healthFilesShown    = 20
	healthFilesOpened   = 8
	healthFoldersOpened = 10
)

// healthRecords is what whoever has started an emergency gets with its page.
type healthRecords struct {
	Folder string
	Files  []healthFile
	More   bool
	// Ends is zero if the net has no timed step.
	Ends time.Time
	// Stays says that the user reads some of the files on another ground too.
	Stays bool
}

type healthFile struct {
	davfs.Summary
	Label, Place string
	// Shown is nil for a file that is only linked.
	Shown  *viewer
	Unread bool
}

// healthRecordsFor returns nil unless the user has an emergency running. Those who only watch one open no record unasked.
func healthRecordsFor(v *web.Visit, page workflowsPage) (*healthRecords, error) {
	at := slices.IndexFunc(page.Instances, func(c instanceCard) bool {
		return c.Workflow == web.Emergency && !c.Ended && len(c.Steps) > 0 && c.Steps[0].User == v.Caller().User
	})
	if at < 0 {
		return nil, nil //nolint:nilnil // there is none
	}
	records := &healthRecords{}
	if due := page.Instances[at].Due; len(due) > 0 {
		records.Ends = due[0].Time
	}
	if page.Records == "" {
		return records, nil
	}
	top, err := dav.SplitPath(page.Records + "/Personal/health")
	if err != nil {
		return nil, err
	}
	records.Folder = top.String()
	folders := []dav.Path{top}
	for i := 0; i < min(len(folders), healthFoldersOpened); i++ {
		about, _, err := v.Describe(folders[i])
		if refusal, ok := errors.AsType[*dav.Refusal](err); ok && refusal.Status == http.StatusNotFound {
			continue
		} else if err != nil {
			return nil, err
		}
		for _, child := range about.Children {
			switch place := folders[i].Join(child.Name); {
			case child.Folder:
				folders = append(folders, place)
			case strings.HasPrefix(child.Name, "._") || child.Name == ".DS_Store": // Finder's own
			case len(records.Files) == healthFilesShown:
				records.More = true
			default:
				records.Files = append(records.Files, healthFileAt(v, place, len(top), child, len(records.Files) < healthFilesOpened))
			}
		}
	}
	records.More = records.More || len(folders) > healthFoldersOpened
	records.Stays = records.outlastsTheEmergency(v)
	return records, nil
}

func (r *healthRecords) outlastsTheEmergency(v *web.Visit) bool {
	if len(r.Files) == 0 || r.Ends.IsZero() {
		return false
	}
	about, _, err := v.Describe(strings.Split(r.Files[0].Place, "/"))
	return err == nil && about.Until > v.Calendar.DateOf(r.Ends)
}

// healthFileAt marks a file that cannot be read, which must not keep the others from the user.
func healthFileAt(v *web.Visit, place dav.Path, depth int, summary davfs.Summary, open bool) healthFile {
	file := healthFile{Summary: summary, Label: strings.Join(place[depth:], " › "), Place: place.String()}
	if open && summary.Withheld == "" {
		content, err := viewerOf(v, viewed{place: place}, "browse")
		file.Shown, file.Unread = &content, err != nil
	}
	return file
}
