package api

import (
	"net/http"
	"net/url"
	"strconv"

	"kaban/internal/dav"
)

// StudentsFolder is where both the gateway and a node serve repositories by student id.
const StudentsFolder = "students"

const relayedHeader = "Kaban-Relayed"

// Relayed is what the gateway adds to a WebDAV request that it passes on. A node believes
// it from the gateway's certificate alone.
type Relayed struct {
	User, Address, Student string
	// Mount is the names in the URL that lead to the repository.
	Mount dav.Path
	// ReadOnly is set if the user has come by a folder that takes no changes.
	ReadOnly dav.ReadOnly
	// Corrected is the serial of the last correction of an id that the gateway knows. The ids are as of then.
	Corrected int64
}

// AddTo writes it into a request's header.
func (r Relayed) AddTo(header http.Header) {
	values := url.Values{"user": {r.User}, "from": {r.Address}, "student": {r.Student}, "mount": r.Mount}
	if r.ReadOnly != "" {
		values.Set("read-only", string(r.ReadOnly))
	}
	if r.Corrected != 0 {
		values.Set("corrected", strconv.FormatInt(r.Corrected, 10))
	}
	header.Set(relayedHeader, values.Encode())
}

// ReadRelayed reads what AddTo wrote, and reports whether it is there.
func ReadRelayed(header http.Header) (Relayed, bool) {
	values, err := url.ParseQuery(header.Get(relayedHeader))
	corrected, _ := strconv.ParseInt(values.Get("corrected"), 10, 64) // absent until the first correction
	relayed := Relayed{values.Get("user"), values.Get("from"), values.Get("student"), values["mount"], dav.ReadOnly(values.Get("read-only")), corrected}
	return relayed, err == nil && relayed.User != ""
}
