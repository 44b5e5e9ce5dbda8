package prose

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"kaban/internal/say"
	"kaban/policies/internal/textfile"
	"kaban/policies/nets"
	"kaban/policies/parts"
	"kaban/policies/xacml"
)

func (p *Policy) addAttachments(sources []xacml.Source) error {
	for _, source := range sources {
		written, _, _ := textfile.Decode(source.Text) // it has compiled
		it := &Item{File: baseName(source.Name), Source: strings.TrimSpace(strings.ToValidUTF8(written, "\uFFFD"))}
		switch name := strings.ToLower(source.Name); {
		case strings.HasSuffix(name, nets.Suffix):
			net, err := nets.Parse(source)
			if err != nil {
				return err
			}
			p.Workflows = append(p.Workflows, describeNet(it, net))
		case strings.HasSuffix(name, parts.Suffix), strings.HasSuffix(name, parts.PlaceSuffix):
			p.Schemas = append(p.Schemas, describeSchema(it))
		}
	}
	return nil
}

func describeNet(it *Item, net *nets.Net) *Item {
	withoutComments, _ := net.MarshalText() // it cannot fail
	it.Kind, it.Name, it.meaning = Workflow, net.Name, strings.Join(strings.Fields(string(withoutComments)), " ")
	it.Sentence = say.Both("The workflow %s has these steps. The rules say who may take each.", "手続き%sには次の操作があります。誰が行えるかは規則で決まります。", labelOf(net.Named))
	for _, event := range net.Events {
		it.Points = append(it.Points, describeStep(net, event))
	}
	for _, trait := range []struct {
		has  bool
		note say.Text
	}{
		{net.AsksSchool, text("Whoever begins it names the other school.", "始める人が、相手の学校を指定します。")},
		{net.AsksAnother, text("It cannot be one that the student attends.", "生徒が今在籍している学校は指定できません。")},
		{net.Shared, text("A student has one at a time, which all users share.", "生徒一人につき同時に一つだけで、全員が同じものを進めます。")},
		{net.KeepsMarking, text("Its last state goes on counting until it is taken back.", "最後の状態は、取り消されるまで有効です。")},
	} {
		if trait.has {
			it.Notes = append(it.Notes, trait.note)
		}
	}
	return it
}

func describeStep(net *nets.Net, event nets.Event) say.Text {
	level := net.Level
	if i := slices.IndexFunc(net.Objects, func(o nets.Level) bool { return strings.HasPrefix(event.Name, o.Name+".") }); i >= 0 {
		level = net.Objects[i]
	}
	step := say.Both("%s leads from %s to %s.", "%s：%sから%sへ進みます。", labelOf(event.Named), placesOf(level, event.From), placesOf(level, event.To))
	for _, object := range net.Objects {
		for _, inner := range object.Transitions {
			if slices.Contains(event.With, object.Name+"."+inner.Name) {
				step = say.Both("%s The state of %s becomes %s.", "%s%sは%sになります。", step, labelOf(object.Named), placesOf(object, inner.To))
			}
		}
	}
	if event.After > 0 {
		step = say.Both("%s It happens by itself after %s.", "%s%sたつと自動で行われます。", step, duration(event.After))
	}
	if event.AsksReason {
		step = say.Both("%s It needs a reason.", "%s理由の記入が必要です。", step)
	}
	return step
}

func placesOf(level nets.Level, arcs []nets.Arc) say.Text {
	if len(arcs) == 0 {
		return text("nothing", "（なし）")
	}
	labels := make([]say.Text, len(arcs))
	for i, arc := range arcs {
		labels[i], _ = placeIn(level, strings.TrimPrefix(arc.Place, level.Name+"."))
	}
	return join(labels, " and ", "と")
}

func duration(d time.Duration) say.Text {
	for _, unit := range []struct {
		time.Duration
		name say.Text
	}{{24 * time.Hour, text("day", "日")}, {time.Hour, text("hour", "時間")}, {time.Minute, text("minute", "分")}, {time.Second, text("second", "秒")}} {
		if d == unit.Duration {
			return say.Both("1 %s", "1%s", unit.name)
		} else if d%unit.Duration == 0 {
			return say.Both("%d %ss", "%d%s", int64(d/unit.Duration), unit.name)
		}
	}
	return say.Same(d.String())
}

func describeSchema(it *Item) *Item {
	var top map[string]json.RawMessage
	var compact bytes.Buffer
	if json.Unmarshal([]byte(it.Source), &top) != nil || json.Compact(&compact, []byte(it.Source)) != nil {
		compact.WriteString(it.Source)
	}
	places := []string{""}
	if json.Unmarshal(top["Place"], &places[0]) != nil && json.Unmarshal(top["Place"], &places) != nil {
		places = []string{string(top["Place"])}
	}
	it.Kind, it.Name, it.meaning = Schema, it.File, compact.String()
	if strings.HasSuffix(strings.ToLower(it.File), parts.PlaceSuffix) {
		it.Sentence = say.Both("Every file at %s must be an XML document whose root element is %s, so that the rules on its parts always apply.",
			"「%s」のファイルは、すべて最上位の要素が %s のXML文書でなければなりません。文書の部分についての規則が必ず使われます。", strings.Join(places, ", "), string(top["Root"]))
		return it
	}
	it.Sentence = say.Both("The JSON documents at %s must fit this schema, which also says who may read and write each field.",
		"「%s」のJSON文書は、この様式に従う必要があります。項目ごとに誰が閲覧・編集できるかも、この様式で決まります。", strings.Join(places, ", "))
	creators := []string{""}
	if json.Unmarshal(top["Create"], &creators[0]) == nil || json.Unmarshal(top["Create"], &creators) == nil {
		it.Sentence = say.Both("%s Only these may create one, where a rule lets them write: %s.", "%s新しく作れるのは、規則で書き込みが認められた次の人だけです：%s。", it.Sentence, parts.WordRoles(creators))
	}
	return it
}
