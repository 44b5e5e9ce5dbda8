package nets

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"kaban/policies/internal/textfile"
	"kaban/policies/internal/xmltree"
	"kaban/policies/xacml"
)

const maxImported = 2000 // places, transitions and arcs; more could not fit in maxSize

// plainTypes are the last parts of the types that tools give to place/transition nets.
var plainTypes = []string{"ptnet", "pnmlcoremodel", "ptNetb", "P/T net"}

// FromPNML returns the text of the one place/transition net in a PNML file. Parse may
// still refuse it, if it makes no workflow.
func FromPNML(source xacml.Source) ([]byte, error) {
	net, err := importNet(source.Text)
	if err != nil {
		return nil, inFile(source.Name, err)
	}
	return []byte(net.format()), nil
}

type importer struct {
	net                 Net
	places, transitions map[string]int    // by id
	references          map[string]string // the same
	arcs                []*xmltree.Node
}

func importNet(data []byte) (*Net, error) {
	root, err := xmltree.Parse(data)
	if err != nil {
		return nil, err
	}
	found := slices.Collect(root.Named("net"))
	if root.Name != "pnml" || len(found) != 1 {
		return nil, root.Errorf("expected a pnml element with exactly one net")
	}
	if kind := found[0].Attr("type"); !slices.Contains(plainTypes, kind) && !slices.Contains(plainTypes, path.Base(kind)) {
		return nil, found[0].Errorf("the net's type is %q; only place/transition nets (ptnet) can be imported", textfile.Excerpt(kind))
	}
	im := &importer{places: map[string]int{}, transitions: map[string]int{}, references: map[string]string{}}
	im.net.Named = namedAfter(found[0], []Level{})
	if err := im.readPage(found[0]); err != nil {
		return nil, err
	}
	for _, arc := range im.arcs {
		if err := im.readArc(arc); err != nil {
			return nil, err
		}
	}
	return &im.net, nil
}

func (im *importer) readPage(page *xmltree.Node) (err error) {
	for element := range page.Elements() {
		id := element.Attr("id")
		if len(im.places)+len(im.transitions)+len(im.references)+len(im.arcs) > maxImported {
			return element.Errorf("the net has over %d places, transitions and arcs", maxImported)
		}
		_, isPlace := im.places[id]
		_, isTransition := im.transitions[id]
		if element.Name != "arc" && id != "" && (isPlace || isTransition || im.references[id] != "") {
			return element.Errorf("the id %q is used twice", textfile.Excerpt(id))
		}
		switch element.Name {
		case "page":
			err = im.readPage(element)
		case "place":
			place := Place{Named: namedAfter(element, im.net.Places)}
			if place.Tokens, err = numberIn(element, "initialMarking", 0); !slices.Contains([]string{"", "0"}, annotation(element, "capacity")) {
				err = element.Errorf("a place with a capacity cannot be imported")
			}
			im.places[id], im.net.Places = len(im.net.Places), append(im.net.Places, place)
		case "transition":
			im.transitions[id] = len(im.net.Transitions)
			im.net.Transitions = append(im.net.Transitions, Transition{Named: namedAfter(element, im.net.Transitions)})
		case "referencePlace", "referenceTransition":
			im.references[id] = element.Attr("ref")
		case "toolspecific":
			if element.Attr("tool") == pnmlTool {
				im.net.Shared = im.net.Shared || element.Child("shared") != nil
				im.net.KeepsMarking = im.net.KeepsMarking || element.Child("keepsMarking") != nil
			}
		case "arc":
			im.arcs = append(im.arcs, element)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (im *importer) resolve(id string) string {
	for range im.references { // bounds a cycle
		if im.references[id] == "" {
			break
		}
		id = im.references[id]
	}
	return id
}

func (im *importer) readArc(element *xmltree.Node) error {
	kind := cmp.Or(annotation(element, "arctype"), annotation(element, "type"), element.Attr("type"))
	if marked := element.Child("type"); marked != nil {
		kind = cmp.Or(marked.Attr("value"), kind)
	}
	if kind != "" && kind != "normal" {
		return element.Errorf("an arc of the type %q cannot be imported", textfile.Excerpt(kind))
	}
	weight, err := numberIn(element, "inscription", 1)
	source, target := im.resolve(element.Attr("source")), im.resolve(element.Attr("target"))
	_, isInput := im.places[source]
	if !isInput {
		source, target = target, source
	}
	place, isPlace := im.places[source]
	at, isTransition := im.transitions[target]
	if !isPlace || !isTransition {
		return element.Errorf("an arc must join a place and a transition")
	}
	if t, arc := &im.net.Transitions[at], (Arc{Place: im.net.Places[place].Name, Weight: weight}); isInput {
		t.From = append(t.From, arc)
	} else {
		t.To = append(t.To, arc)
	}
	return err
}

// annotation reads the standard's <text>, or the <value> of older tools.
func annotation(element *xmltree.Node, name string) string {
	label := element.Child(name)
	return strings.TrimSpace(cmp.Or(label.Child("text"), label.Child("value")).Text())
}

func numberIn(element *xmltree.Node, name string, least int) (int, error) {
	text := cmp.Or(strings.TrimPrefix(annotation(element, name), "Default,"), strconv.Itoa(least))
	number, err := strconv.Atoi(text)
	if err != nil || number < least || number > maxCount {
		return 0, element.Errorf("the %s is %q, but must be a number from %d to %d", name, textfile.Excerpt(text), least, maxCount)
	}
	return number, nil
}

// namedAfter makes a new name from an element's own, which stays as the label if they differ.
func namedAfter[T hasName](element *xmltree.Node, taken []T) Named {
	label := strings.Join(strings.Fields(strings.ReplaceAll(annotation(element, "name"), `"`, "'")), " ")
	words := strings.FieldsFunc(norm.NFKC.String(cmp.Or(label, element.Attr("id"))), func(r rune) bool { return !inWord(r) })
	letters := []rune(strings.Join(words, "_"))
	base := string(letters[:min(len(letters), maxName-len("__9999"))])
	if !isName(base) {
		base = "_" + base
	}
	if isName(label) && norm.NFKC.IsNormalString(label) && len(label) < maxName-len("_9999") {
		base = label
	}
	name := base
	for n := 2; find(taken, name) != nil; n++ {
		name = base + "_" + strconv.Itoa(n)
	}
	return Named{Name: name, English: clause(label != name, label)}
}
