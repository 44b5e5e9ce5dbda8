package userpages

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"kaban/internal/dav"
	"kaban/internal/natural"
	"kaban/node/gateway/internal/web"
)

// neighbours are the files before and after one, which is Number of Count. At either end one is nil.
// A withheld file is not counted, even on its own page, where Number is 0.
type neighbours struct {
	Previous, Next dav.Path
	Number, Count  int
}

// neighboursOf passes over what is withheld, which a plain listing lacks.
func neighboursOf(v *web.Visit, place dav.Path, withheld bool) (neighbours, error) {
	listing, _, err := v.Fetch(web.CallTo(http.MethodGet, place.Parent()))
	if err != nil && !isAbsent(err) {
		return neighbours{}, err
	}
	return neighboursIn(string(listing), place, withheld), nil
}

func neighboursIn(listing string, place dav.Path, withheld bool) neighbours {
	names := []string{place.Name()}
	for name := range strings.SplitSeq(listing, "\n") {
		isOther := name != "" && dav.NameKey(name) != dav.NameKey(place.Name())
		if isOther && !strings.HasSuffix(name, "/") && !strings.HasPrefix(name, "._") && name != ".DS_Store" {
			names = append(names, name)
		}
	}
	slices.SortFunc(names, natural.Compare)
	n := neighbours{Number: slices.Index(names, place.Name()) + 1, Count: len(names)}
	if n.Number > 1 {
		n.Previous = place.Parent().Join(names[n.Number-2])
	}
	if n.Number < n.Count {
		n.Next = place.Parent().Join(names[n.Number])
	}
	if withheld {
		n.Number, n.Count = 0, n.Count-1
	}
	return n
}

func isAbsent(err error) bool {
	refusal, refused := errors.AsType[*dav.Refusal](err)
	return refused && refusal.Status == http.StatusNotFound
}
