package web

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"

	"kaban/internal/dav"
	"kaban/node/internal/api"
)

// TreeRoot is the folder of a user's own tree. Pages name a place by its path below /dav/, in the query, where nothing tidies it.
const TreeRoot = "dav"

// HrefOf returns a place as a Destination header names it.
func HrefOf(place dav.Path) string { return dav.Path{TreeRoot}.Join(place...).Href(false) }

// Call is a WebDAV request that a page makes for its user.
type Call struct {
	method string
	path   dav.Path // from the gateway's root
	query  url.Values
	header http.Header
	body   io.Reader
	length int64
}

// CallTo begins a call to a place in the user's tree.
func CallTo(method string, place dav.Path) Call {
	return Call{method: method, path: dav.Path{TreeRoot}.Join(place...), query: url.Values{}, header: http.Header{}, body: http.NoBody}
}

// CallToStudent begins a call to the top of a student's repository, whether or not the user's tree shows it.
func CallToStudent(method, student string) Call {
	c := CallTo(method, nil)
	c.path = dav.Path{api.StudentsFolder, student}
	return c
}

// With sets a header.
func (c Call) With(header, value string) Call { c.header.Set(header, value); return c }

// Asking sets a query parameter.
func (c Call) Asking(name, value string) Call { c.query.Set(name, value); return c }

// Sending sets the body.
func (c Call) Sending(body io.Reader, length int64) Call {
	c.body, c.length = body, length
	return c
}

// answer passes a success on to its reader, and turns anything else into an error.
type answer struct {
	header  http.Header
	status  int
	success func(status int, header http.Header) io.Writer
	body    io.Writer
	refusal bytes.Buffer
}

func (a *answer) Header() http.Header { return a.header }

func (a *answer) WriteHeader(status int) {
	if a.status, a.body = status, &a.refusal; status < http.StatusBadRequest {
		a.body = a.success(status, a.header)
	}
}

func (a *answer) Write(p []byte) (int, error) {
	if a.status == 0 {
		a.WriteHeader(http.StatusOK)
	}
	return a.body.Write(p)
}

// Stream writes a successful answer to what success returns. Any other is an error.
func (v *Visit) Stream(c Call, success func(status int, header http.Header) io.Writer) error {
	request := &http.Request{
		Method: c.method, Host: v.Request.Host, Header: c.header, Body: io.NopCloser(c.body), ContentLength: c.length,
		URL: &url.URL{Path: "/" + c.path.String(), RawPath: c.path.Href(false), RawQuery: c.query.Encode()},
	}
	a := &answer{header: http.Header{}, success: success}
	if err := v.Gateway.Route(a, request.WithContext(v.Request.Context()), v.caller, c.path); err != nil || a.status < http.StatusBadRequest {
		return err
	}
	return dav.ReadRefusal(a.status, a.refusal.Bytes())
}

// Fetch is for answers that are known to be small.
func (v *Visit) Fetch(c Call) (body []byte, header http.Header, err error) {
	var buffer bytes.Buffer
	err = v.Stream(c, func(_ int, answered http.Header) io.Writer { header = answered; return &buffer })
	return buffer.Bytes(), header, err
}

// Send is for calls whose answer only says that they worked.
func (v *Visit) Send(c Call) error {
	_, _, err := v.Fetch(c)
	return err
}

// FetchJSON decodes a small answer.
func FetchJSON[T any](v *Visit, c Call) (value T, err error) {
	body, header, err := v.Fetch(c)
	if err != nil {
		return value, err
	}
	if err = json.Unmarshal(body, &value); err != nil && strings.HasPrefix(header.Get("Content-Type"), "text/plain") {
		err = dav.ErrAbsent // above the repositories, every query is answered by a list of folders
	}
	return value, err
}
