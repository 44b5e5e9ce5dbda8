package nets

import (
	"slices"
	"strings"
	"testing"
)

func TestAPlainNetSurvivesPNML(t *testing.T) {
	const plain = "workflow 回覧\nplace in-tray = 3\nplace 済\nplace unused\ntransition pair: 2 in-tray -> 済\ntransition drop: 済 ->\n"
	document, leftOut, err := must(Parse(sourceOf(plain))).PNML()
	if back := string(must(FromPNML(sourceOf(string(document))))); err != nil || len(leftOut) > 0 || back != plain {
		t.Errorf("%v, without %q:\n%s", err, leftOut, back)
	}
}

func TestAnObjectNetIsExportedWithItsBehaviour(t *testing.T) {
	net := must(Parse(sourceOf(review)))
	document, leftOut, _ := net.PNML()
	flat := must(Parse(sourceOf(string(must(FromPNML(sourceOf(string(document))))))))
	var compare func(a, b Marking) int
	compare = func(a, b Marking) (firings int) {
		for i := range net.Events {
			if enabled := a.Enables(&net.Events[i]); enabled != b.Enables(&flat.Events[i]) {
				t.Fatalf("%s differs at %v", net.Events[i].Name, a)
			} else if enabled {
				firings += 1 + compare(a.After(&net.Events[i]), b.After(&flat.Events[i]))
			}
		}
		return firings
	}
	if firings := compare(net.Start(), flat.Start()); firings != 3 || !slices.Contains(leftOut, "times") {
		t.Errorf("%d firings, without %q", firings, leftOut)
	}
}

const drawn = `<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml"><net id="1" type="http://www.pnml.org/version-2009/grammar/ptnet">
<page id="a"><place id="p"><name><text>In "tray"</text></name><graphics/><initialMarking><text> 2 </text></initialMarking></place>
<transition id="t"><name><text>place</text></name></transition><arc id="x" source="p" target="t"/>
<page id="b"><place id="q"><name><value>In tray</value></name></place><referenceTransition id="r" ref="t"/>
<arc id="y" source="r" target="q"><inscription><value>Default,4</value></inscription></arc></page></page></net></pnml>`

func TestImport(t *testing.T) {
	const want = "workflow _1\nplace In_tray = 2 en \"In 'tray'\"\nplace In_tray_2 en \"In tray\"\ntransition _place: In_tray -> 4 In_tray_2 en \"place\"\n"
	if got := must(Parse(sourceOf(string(must(FromPNML(sourceOf(drawn))))))).text; got != want {
		t.Errorf("got\n%s", got)
	}
	for _, c := range [][3]string{
		{"grammar/ptnet", "grammar/symmetricnet", "1: the net's type is"},
		{"</net>", `</net><net id="2"/>`, "1: expected a pnml element with exactly one net"},
		{" 2 ", "-1", "2: the initialMarking is"},
		{"<graphics/>", "<capacity><value>1</value></capacity>", "2: a place with a capacity"},
		{`target="t"/>`, `target="t"><type value="inhibitor"/></arc>`, `3: an arc of the type "inhibitor"`},
		{`target="t"`, `target="q"`, "3: an arc must join"},
		{`id="q"`, `id="p"`, `4: the id "p" is used twice`},
		{`ref="t"`, `ref="r"`, "5: an arc must join"},
		{`<page id="b">`, `<page id="b">` + strings.Repeat("<arc/>", 3000), "4: the net has over 2000"},
	} {
		if _, err := FromPNML(sourceOf(strings.Replace(drawn, c[0], c[1], 1))); err == nil || !strings.HasPrefix(err.Error(), "a.net:"+c[2]) {
			t.Errorf("with %.40q: %v, want %s", c[1], err, c[2])
		}
	}
}

func TestDeclarationsSurvivePNML(t *testing.T) {
	for _, declared := range []string{"shared", "keeps marking", "shared keeps marking"} {
		text := "workflow note " + declared + "\nplace shared = 1\ntransition keeps: shared ->\n"
		document, leftOut, err := must(Parse(sourceOf(text))).PNML()
		if back := string(must(FromPNML(sourceOf(string(document))))); err != nil || len(leftOut) > 0 || back != text {
			t.Errorf("%v, without %q:\n%s", err, leftOut, back)
		}
	}
}
