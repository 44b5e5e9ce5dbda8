package gateway

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"sync"
	"time"

	"kaban/enforce/graph"
	"kaban/internal/dav"
	"kaban/internal/pulse"
	"kaban/internal/textsearch"
	"kaban/node/internal/api"
	"kaban/node/internal/registry"
)

// Only these pass the gateway. A client's password stays here, and nothing that a client
// or a node makes up reaches the other.
var (
	requestHeaders = []string{
		"Content-Type", "Content-Range", "Content-Encoding", "X-Expected-Entity-Length", "User-Agent",
		"Depth", "Destination", "Overwrite", "Timeout", "Lock-Token", "If",
		"Range", "If-Range", "If-Match", "If-None-Match", "If-Unmodified-Since",
	}
	responseHeaders = []string{
		"Content-Type", "Content-Disposition", "Content-Length", "Content-Range", "Accept-Ranges", "Etag", "Last-Modified", "Lock-Token", "Allow", "Retry-After",
		textsearch.HitsHeader, textsearch.CutHeader, textsearch.UnreadHeader,
	}
)

// smallBody is what a node will read past to deliver a refusal; more waits for its 100 Continue.
const smallBody = 64 << 10

// nodePatience is short at first, since one silent node holds up the listing of a whole class.
// A node that has answered anyone meanwhile is probably just busy.
var nodePatience = pulse.Patience{First: 1800 * time.Millisecond, Later: 10 * time.Second}

// place is a path inside a student's repository, as a user's URL names it.
type place struct {
	api.Relayed
	path dav.Path // the whole URL's
	node registry.Node
}

// locate finds the node that the graph names for a student, or fails with graph.ErrNotFound.
func (g *gateway) locate(ctx context.Context, student string) (registry.Node, error) {
	if err := g.correcting.check(student); err != nil {
		return registry.Node{}, err
	}
	slice, err := g.slices.Between(ctx, graph.Nobody, student)
	if errors.Is(err, graph.ErrNotFound) {
		err = cmp.Or(g.checkGraphIsCurrent(ctx), err)
	}
	if errors.Is(err, graph.ErrNotFound) {
		return registry.Node{}, err
	} else if err != nil {
		return registry.Node{}, dav.Unavailable("The graph cannot be reached.", err)
	}
	node, err := g.reachable(slice.Student.Node)
	if err != nil {
		return node, errNodeDown(err)
	}
	return node, nil
}

func errNodeDown(cause error) error {
	return dav.Unavailable("The node that holds this student's records does not answer.", cause)
}

// watch returns a context that ends if one of the nodes stops answering.
func (g *gateway) watch(ctx context.Context, node registry.Node, others ...registry.Node) (context.Context, context.CancelFunc) {
	ctx, stop := g.client.Pulse(node.Target()).Watch(ctx, nodePatience)
	if len(others) == 0 {
		return ctx, stop
	}
	ctx, stopOthers := g.watch(ctx, others[0], others[1:]...)
	return ctx, func() { stopOthers(); stop() }
}

// onward returns the client's request as the node gets it, without a body.
func onward(r *http.Request, method string, at place) *http.Request {
	out := &http.Request{Method: method, Host: r.Host, Header: http.Header{}}
	target := *r.URL
	target.Path, target.RawPath = "/"+at.path.String(), at.path.Href(false)
	out.URL = &target
	for _, name := range requestHeaders {
		if values := r.Header[name]; values != nil {
			out.Header[name] = values
		}
	}
	at.AddTo(out.Header)
	return out
}

func attachBody(out *http.Request, body io.Reader, length int64) *clientBody {
	watched := &clientBody{Reader: body}
	if out.ContentLength = length; length != 0 {
		out.Body = io.NopCloser(watched)
	}
	if length < 0 || length > smallBody {
		out.Header.Set("Expect", "100-continue")
		if length < 0 {
			out.TransferEncoding = []string{"chunked"} // else the transport reads ahead to see if there is a body
		}
	}
	return watched
}

// clientBody tells a client that broke off from a node that did.
type clientBody struct {
	io.Reader
	mu  sync.Mutex
	err error
}

func (b *clientBody) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	if err != nil && err != io.EOF {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.err = err
	}
	return n, err
}

func (b *clientBody) failure() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.err
}

// relay streams a request to its node, and the answer back.
func (g *gateway) relay(w http.ResponseWriter, r *http.Request, at place) error {
	ctx, stop := g.watch(r.Context(), at.node)
	defer stop()
	out := onward(r, r.Method, at)
	body := attachBody(out, r.Body, r.ContentLength)
	response, err := g.client.Do(at.node.Target(), out.WithContext(ctx))
	if err != nil && body.failure() != nil {
		return dav.BodyError(body.failure())
	} else if err != nil {
		return errNodeDown(pulse.Explain(ctx, err))
	}
	defer response.Body.Close()
	pass(w, response)
	return nil
}

var buffers = sync.Pool{New: func() any { return new([32 << 10]byte) }}

func pass(w http.ResponseWriter, response *http.Response) {
	for _, name := range responseHeaders {
		if values := response.Header[name]; values != nil {
			w.Header()[name] = values
		}
	}
	w.WriteHeader(response.StatusCode)
	buffer := buffers.Get().(*[32 << 10]byte)
	defer buffers.Put(buffer)
	var err error
	if size := response.ContentLength; size > 0 && size <= int64(len(buffer)) && response.Body != http.NoBody {
		if _, err = io.ReadFull(response.Body, buffer[:size]); err == nil { // to be sent in one piece
			_, err = w.Write(buffer[:size])
		}
	} else {
		_, err = io.CopyBuffer(w, response.Body, buffer[:])
	}
	if err != nil {
		panic(http.ErrAbortHandler) // a clean end would pass a part off as the whole
	}
}
