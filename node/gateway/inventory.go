package gateway

import (
	"context"
	"maps"
	"sync"

	"kaban/cluster/peer"
	"kaban/davfs"
	"kaban/node/internal/api"
	"kaban/node/internal/registry"
)

func (g *gateway) inventory(ctx context.Context, _ peer.Identity, ids []string) (map[string][]davfs.Listed, error) {
	students, err := g.graph.Students(ctx, "")
	if err != nil {
		return nil, err
	}
	wanted, byNode := map[string]bool{}, map[string][]string{}
	for _, id := range ids {
		wanted[id] = true
	}
	for _, student := range students {
		if wanted[student.ID] {
			byNode[student.Node] = append(byNode[student.Node], student.ID)
		}
	}
	var merging sync.Mutex
	all := map[string][]davfs.Listed{}
	g.askEach(ctx, maps.Keys(byNode), func(ctx context.Context, node registry.Node) error {
		lists, err := api.List.Call(ctx, g.client, node.Target(), byNode[node.Name])
		merging.Lock()
		defer merging.Unlock()
		for _, id := range byNode[node.Name] {
			if list, found := lists[id]; found {
				all[id] = list
			}
		}
		return err
	})
	return all, nil
}
