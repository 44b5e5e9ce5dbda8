package nets

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"kaban/policies/internal/textfile"
	"kaban/policies/xacml"
)

const (
	day      = 24 * time.Hour
	maxAfter = 3660 * day
)

// Parse reads and checks one net. An error gives the file, the line and the cause.
func Parse(source xacml.Source) (*Net, error) {
	net, err := parse(source.Text)
	if err == nil {
		err = net.check()
	}
	if err == nil {
		if net.text = net.format(); len(net.text) > maxSize {
			err = errTooLarge
		}
	}
	if err != nil {
		return nil, inFile(source.Name, err)
	}
	return net, nil
}

func inFile(name string, err error) error {
	if located, ok := errors.AsType[*textfile.Error](err); ok {
		return fmt.Errorf("%s:%d: %s", name, located.Line, located.Cause)
	}
	return fmt.Errorf("%s: %w", name, err)
}

func parse(data []byte) (*Net, error) {
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	tokens, err := lex(text)
	if err != nil {
		return nil, err
	}
	p, net := &parser{tokens: tokens}, &Net{}
	p.need("workflow")
	net.Named = p.named("the workflow")
	p.declarations(net)
	for level := &net.Level; !p.atEnd(); {
		switch {
		case p.skip("place"):
			level.Places = append(level.Places, p.place())
		case p.skip("transition"):
			level.Transitions = append(level.Transitions, p.transition())
		case p.skip("object"):
			net.Objects = append(net.Objects, Level{Named: p.named("an object")})
			level = &net.Objects[len(net.Objects)-1]
			p.labels(&level.Named)
		case p.skip("pattern"):
			named := p.named("a pattern")
			p.need("=")
			net.patterns = append(net.patterns, pattern{Named: named, text: p.quoted()})
		case p.peek().text == "keeps" || p.peek().text == "shared":
			p.fail(p.peek().line, "`keeps marking` and `shared` stand at the top, after `workflow %s`", net.Name)
		default:
			p.expected("place, transition, object or pattern")
		}
	}
	return net, p.err
}

// declarations reads what follows the workflow's name. Its words are no keywords, so a place can be called shared.
func (p *parser) declarations(net *Net) {
	for {
		switch p.labels(&net.Named); {
		case p.skip("asks"):
			net.AsksAnother = p.skip("another") || net.AsksAnother
			p.need("school")
			net.AsksSchool = true
		case p.skip("keeps"):
			p.need("marking")
			net.KeepsMarking = true
		case p.skip("shared"):
			net.Shared = true
		default:
			return
		}
	}
}

func (p *parser) labels(named *Named) {
	for {
		switch {
		case p.skip("en"):
			named.English = p.quoted()
		case p.skip("ja"):
			named.Japanese = p.quoted()
		default:
			return
		}
	}
}

func (p *parser) place() Place {
	place := Place{Named: p.named("a place")}
	if p.skip("=") {
		p.list(func() {
			if p.atCount() && place.Tokens == 0 {
				place.Tokens = p.count(0)
			} else {
				place.Objects = append(place.Objects, p.name("an object, or one number of tokens"))
			}
		})
	}
	p.labels(&place.Named)
	return place
}

func (p *parser) transition() Transition {
	t := Transition{Named: p.named("a transition")}
	p.need(":")
	t.From = p.arcs()
	p.need("->")
	t.To = p.arcs()
	for {
		switch p.labels(&t.Named); {
		case p.skip("with"):
			p.list(func() {
				if p.peek().quoted || !strings.Contains(p.peek().text, ".") {
					p.expected("object.transition")
				}
				t.With = append(t.With, p.next().text)
			})
		case p.skip("asks"):
			p.need("reason")
			t.AsksReason = true
		case t.After == 0 && p.skip("after"):
			t.After = p.duration()
		default:
			return t
		}
	}
}

func (p *parser) arcs() (arcs []Arc) {
	if !p.atName() && !p.atCount() {
		return nil
	}
	p.list(func() {
		arc := Arc{Weight: 1}
		if p.atCount() {
			arc.Weight = p.count(1)
		}
		if arc.Place = p.name("a place"); arc.Weight == 1 && p.skip("(") {
			arc.Object = p.name("an object")
			p.need(")")
		}
		arcs = append(arcs, arc)
	})
	return arcs
}

var units = []struct {
	letter string
	time.Duration
}{{"d", day}, {"h", time.Hour}, {"m", time.Minute}, {"s", time.Second}}

func (p *parser) duration() time.Duration {
	for _, unit := range units {
		digits, found := strings.CutSuffix(p.peek().text, unit.letter)
		if count, err := strconv.ParseInt(digits, 10, 64); found && err == nil && count > 0 && count <= int64(maxAfter/unit.Duration) {
			p.next()
			return time.Duration(count) * unit.Duration
		}
	}
	p.expected("a time of up to ten years, such as 30s, 90m, 2h or 14d")
	return 0
}
