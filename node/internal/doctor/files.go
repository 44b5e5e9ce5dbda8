package doctor

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"kaban/node/internal/home"
	"kaban/node/settings"
)

// The rights that others must not have.
const anyRight, toWrite, ofEveryone fs.FileMode = 0o077, 0o022, 0o007

type audit struct {
	owner   uint32
	exposed []string
	err     error
}

// Exposed lists what others own or have rights to: the installation's files, down to each node's folder of
// repositories, which guards all below it, and the secrets that lie outside, which a group may share.
func Exposed(dir string, outside ...string) ([]string, error) {
	gateway := home.Gateway(dir)
	info, err := os.Stat(string(gateway))
	if err != nil {
		return nil, err
	}
	var a audit
	if a.owner, _, err = ownerAndDevice(info); err != nil {
		return nil, err
	}
	a.look(dir, toWrite, false)
	a.look(filepath.Join(dir, settings.FileName), anyRight, true)
	for top, depth := range map[string]int{string(gateway): 1, filepath.Dir(string(home.SigningKey(dir))): 1, home.Nodes(dir): 2} {
		a.walk(top, depth, gateway.WebAuthorityPEM())
	}
	for _, path := range outside {
		if _, err := os.Stat(path); err == nil { // a backup may be where Kaban is not let in
			a.look(path, ofEveryone, false)
		}
	}
	slices.Sort(a.exposed)
	return a.exposed, a.err
}

// look follows a link, as Kaban does. It reports whether path is a folder.
func (a *audit) look(path string, forbidden fs.FileMode, owned bool) bool {
	info, err := os.Stat(path)
	if err != nil {
		a.fail(err)
		return false
	}
	if owner, _, _ := ownerAndDevice(info); info.Mode()&forbidden != 0 || owned && owner != a.owner {
		a.exposed = append(a.exposed, fmt.Sprintf("%s (%04o, uid %d)", path, info.Mode().Perm(), owner))
	}
	return info.IsDir()
}

func (a *audit) walk(path string, depth int, public string) {
	if path == public || !a.look(path, anyRight, true) || depth == 0 {
		return
	}
	entries, err := os.ReadDir(path)
	a.fail(err)
	for _, entry := range entries {
		a.walk(filepath.Join(path, entry.Name()), depth-1, public)
	}
}

func (a *audit) fail(err error) {
	if !errors.Is(err, fs.ErrNotExist) { // a machine has only its own part, and temporary files come and go
		a.err = errors.Join(a.err, err)
	}
}

// Apart reports whether a file is known to be on another file system than the gateway and the nodes in dir.
func Apart(dir, file string) bool {
	deviceOf := func(path string) (uint64, error) {
		info, err := os.Stat(path)
		if err != nil {
			return 0, err
		}
		_, device, err := ownerAndDevice(info)
		return device, err
	}
	device, err := deviceOf(file)
	held := []string{string(home.Gateway(dir))}
	nodes, _ := os.ReadDir(home.Nodes(dir)) // there may be none
	for _, node := range nodes {
		held = append(held, home.Node(dir, node.Name()).Repositories())
	}
	return err == nil && !slices.ContainsFunc(held, func(path string) bool {
		other, err := deviceOf(path)
		return err == nil && other == device
	})
}
