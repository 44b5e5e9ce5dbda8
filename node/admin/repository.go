package admin

import (
	"archive/tar"
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"time"

	"kaban/davfs"
	"kaban/internal/dav"
	"kaban/node/internal/api"
	"kaban/node/internal/archive"
)

// Progress is told how many of a long job's steps are done.
type Progress func(done, total int)

// Export writes a student's files, whole and with their dates, as an ordinary zip, and returns how many.
func (c *Client) Export(ctx context.Context, student string, w io.Writer, zone *time.Location) (files int, err error) {
	zipped := zip.NewWriter(w)
	err = c.stream(ctx, repositoryPath(api.Export, student, nil), nil, func(snapshot io.Reader) error {
		return archive.Read(snapshot, func(header *tar.Header, content io.Reader) error {
			name, isRecord := davfs.FileOf(header.Name)
			if !isRecord {
				return nil
			}
			if header.Typeflag == tar.TypeDir {
				_, err := zipped.CreateHeader(&zip.FileHeader{Name: name + "/", Modified: time.Now().In(zone)})
				return err
			}
			files++
			entry, err := zipped.CreateHeader(&zip.FileHeader{Name: name, Modified: header.ModTime.In(zone), Method: zip.Deflate})
			if err == nil {
				_, err = io.Copy(entry, content)
			}
			return err
		})
	})
	if err != nil {
		return 0, err
	}
	return files, zipped.Close()
}

// Incoming is a file that an import would bring in.
type Incoming struct {
	davfs.Listed
	// Replaces says that the repository has another file of that name, which becomes an earlier version.
	Replaces bool `json:"replaces"`

	source string
}

// What systems leave in folders, and nobody means to keep.
var litter = []string{".DS_Store", "Thumbs.db", "desktop.ini", "__MACOSX"}

// PlanImport returns the files of a folder tree that are not yet in a student's repository,
// below the folder into, or all that stands in the way.
func (c *Client) PlanImport(ctx context.Context, student string, tree fs.FS, into string) (plan []Incoming, err error) {
	inventory, err := c.inventory(ctx, []string{student})
	if _, answered := inventory[student]; err != nil || !answered {
		return nil, errors.Join(err, fmt.Errorf("there is no student %q, or their node does not answer", student))
	}
	stored, taken := map[string]time.Time{}, map[string]string{}
	for _, file := range inventory[student] {
		stored[dav.NameKey(file.Path)] = file.Modified
	}
	var problems []error
	err = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && slices.Contains(litter, entry.Name()) && entry.IsDir() {
			return fs.SkipDir
		} else if err != nil || entry.IsDir() || slices.Contains(litter, entry.Name()) {
			return err
		}
		file, err := incoming(entry, name, into)
		key := dav.NameKey(file.Path)
		if other, twice := taken[key]; err == nil && twice {
			err = fmt.Errorf("it has the same name as %s", other)
		}
		modified, exists := stored[key]
		if taken[key], file.Replaces = name, exists; err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", name, err))
		} else if !modified.Equal(file.Modified) {
			plan = append(plan, file)
		}
		return nil
	})
	return plan, errors.Join(append(problems, err)...)
}

func incoming(entry fs.DirEntry, name, into string) (Incoming, error) {
	info, err := entry.Info()
	if err != nil {
		return Incoming{}, err
	}
	file := Incoming{Listed: davfs.Listed{Path: path.Join(into, name), Modified: info.ModTime()}, source: name}
	if !info.Mode().IsRegular() {
		return file, errors.New("it is a link or a device, not a file")
	}
	return file, davfs.CheckPlace(file.Path)
}

// Import brings in the files of a plan, each whole. If it is interrupted, a new plan has the rest.
func (c *Client) Import(ctx context.Context, student string, tree fs.FS, plan []Incoming, progress Progress) error {
	for i, file := range plan {
		content, err := tree.Open(file.source)
		if err == nil {
			query := url.Values{"path": {file.Path}, "modified": {file.Modified.Format(time.RFC3339Nano)}}
			err = c.stream(ctx, repositoryPath(api.Import, student, query), content, func(io.Reader) error { return nil })
			_ = content.Close() // the transport has, unless it failed first
		}
		if err != nil {
			return fmt.Errorf("%s: %w (%d files were imported before it)", file.source, err, i)
		}
		progress(i+1, len(plan))
	}
	return nil
}
