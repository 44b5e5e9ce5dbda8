package admin

import (
	"context"
	"fmt"
	"time"

	"kaban/enforce"
	"kaban/enforce/graph"
	"kaban/node/internal/api"
	"kaban/node/internal/outdated"
	"kaban/policies"
	"kaban/policies/bundle"
	"kaban/policies/xacml"
)

// Draft is a policy that compiles, and can be published.
type Draft struct {
	// Warnings are what will not work as its author meant.
	Warnings []string

	// Engine decides as nodes would.
	Engine *xacml.Engine
	policies.Attachments
	// Sources are the files as they were written.
	Sources []xacml.Source
	// Samples are the XML documents of its tests, and Folders the names in it that are folders here. Only Check reads them.
	Samples [][]byte
	Folders []string

	documents []xacml.Source
}

// NewDraft compiles ALFA or XACML sources.
func NewDraft(sources []xacml.Source) (*Draft, error) {
	documents, err := policies.ToXACML(sources)
	if err != nil {
		return nil, err
	}
	engine, err := policies.Load(documents)
	if err != nil {
		return nil, err
	}
	if _, err := policies.Outline(sources); err != nil {
		return nil, err
	}
	attached, err := policies.Attach(engine, sources)
	if err != nil {
		return nil, err
	}
	draft := &Draft{Engine: engine, Attachments: attached, Sources: sources, documents: documents}
	for _, id := range enforce.UnknownObligations(engine) {
		draft.Warnings = append(draft.Warnings, fmt.Sprintf("Kaban cannot carry out the obligation %q, so a permit that has it will refuse", id))
	}
	if enforce.KnowsWorkflows(engine) && len(attached.Nets.All()) == 0 {
		draft.Warnings = append(draft.Warnings, "the policy has rules about workflows but no .net file, so none can be started; publish the folder that `kaban policy default --out DIR` writes")
	}
	draft.warnIfOutdated()
	return draft, nil
}

func (d *Draft) warnIfOutdated() {
	for _, warning := range outdated.Warnings(d.Engine, d.Nets) {
		d.Warnings = append(d.Warnings, warning.Message)
	}
}

// Publish signs a draft as the next version, which it returns, and has the gateway spread it.
func (c *Client) Publish(ctx context.Context, draft *Draft) (uint64, error) {
	trusted, err := call(ctx, c, callTimeout, api.Keys, api.None{})
	if err != nil {
		return 0, err
	}
	key, err := signingKeyIn(c.dir, trusted)
	if err != nil {
		return 0, err
	}
	version, err := call(ctx, c, callTimeout, api.NextVersion, api.None{})
	if err != nil {
		return 0, err
	}
	signed, err := bundle.Sign(bundle.Contents{Version: version, Published: time.Now().UTC(), By: c.name, Sources: draft.Sources, Documents: draft.documents}, key)
	if err != nil {
		return 0, err
	}
	_, err = call(ctx, c, callTimeout, api.Publish, signed)
	return version, err
}

// Policy returns a published policy; version 0 is the one in force.
func (c *Client) Policy(ctx context.Context, version uint64) (*bundle.Bundle, error) {
	signed, err := call(ctx, c, callTimeout, api.Bundle, version)
	if err != nil {
		return nil, err
	}
	trusted, err := call(ctx, c, callTimeout, api.Keys, api.None{})
	if err != nil {
		return nil, err
	}
	return trusted.OpenBundle(signed)
}

// History returns every version that has been in force, oldest first.
func (c *Client) History(ctx context.Context) ([]graph.Policy, error) {
	return call(ctx, c, callTimeout, api.History, api.None{})
}

// DraftOf returns a published policy as it was, to be published again.
func DraftOf(published *bundle.Bundle) *Draft {
	draft := &Draft{Engine: published.Engine, Attachments: published.Attachments, Sources: published.Sources, documents: published.Documents}
	draft.warnIfOutdated()
	return draft
}

// Await asks for the status until done accepts it or ctx ends, and returns the last that it got.
func (c *Client) Await(ctx context.Context, done func(Status) bool) (last Status, err error) {
	for {
		status, callErr := c.Status(ctx)
		if callErr == nil {
			if last = status; done(status) {
				return last, nil
			}
		}
		if ctx.Err() == nil {
			err = callErr
		}
		select {
		case <-ctx.Done():
			if err == nil {
				err = ctx.Err()
			}
			return last, err
		case <-time.After(50 * time.Millisecond):
		}
	}
}
