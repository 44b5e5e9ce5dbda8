package nets

import (
	"fmt"
	"strings"
	"testing"
)

func TestStates(t *testing.T) {
	const body = "\nplace p = 1 place q\ntransition send: p -> q\npattern sent = \"send\""
	for head, want := range map[string]string{
		"workflow note":               "[{map[p:1] [] false false [send]} {map[q:1] [sent] true true []}]",
		"workflow note keeps marking": "[{map[p:1] [] false false [send]} {map[q:1] [sent] true true [takeBack]}]",
	} {
		if states, all := must(Parse(sourceOf(head + body))).States(10); !all || fmt.Sprint(states) != want {
			t.Errorf("%s: %v, %v", head, states, all)
		}
	}
	if states, all := must(Parse(sourceOf("workflow pile place p transition add: -> p"))).States(10); all || len(states) != 10 {
		t.Errorf("a net without bound has %d states, and all is %v", len(states), all)
	}
}

func TestSlipsInDeclarations(t *testing.T) {
	for text, want := range map[string]string{
		"workflow a keeps\nplace p = 1 transition t: p ->":                `2: expected "marking"`,
		"workflow a\nplace p = 1 transition t: p -> p\nshared":            "3: `keeps marking` and `shared` stand at the top",
		"workflow a keeps marking\nplace p = 1 transition takeBack: p ->": "2: takeBack is what ends",
	} {
		if _, err := Parse(sourceOf(text)); err == nil || !strings.HasPrefix(err.Error(), "a.net:"+want) {
			t.Errorf("%q: %v, want %s", text, err, want)
		}
	}
}
