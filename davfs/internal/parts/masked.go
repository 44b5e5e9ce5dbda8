package parts

import (
	"io"

	"golang.org/x/crypto/blake2b"

	"kaban/enforce/mask"
	"kaban/internal/doctree"
)

// MaskXML returns the masked view of an XML file that no rule on parts is about: asText,
// with <masked/> for <masked>. It returns nil if that would not be well-formed XML.
func MaskXML(content *io.SectionReader, rule mask.Rule, asText *mask.View) ([]byte, error) {
	if content.Size() > doctree.MaxSize {
		return nil, nil
	}
	if head, err := headOf(content, 4<<10); err != nil || doctree.FirstMark(head) != '<' {
		return nil, err
	}
	defer work()()
	raw, err := headOf(content, doctree.MaxSize)
	if err != nil {
		return nil, err
	}
	return maskXML(raw, rule, asText), nil
}

func maskXML(raw []byte, rule mask.Rule, asText *mask.View) []byte {
	text, err := doctree.Decode(raw, nil)
	if err != nil {
		return nil
	}
	regions, err := rule.Regions(text.Decoded)
	if err != nil {
		return nil
	}
	with := func(marker string) *doctree.Builder {
		out, from := doctree.NewBuilder(text), 0
		for _, region := range regions {
			out.Copy(text, from, region.Start)
			out.Write(marker)
			from = region.End
		}
		out.Copy(text, from, len(text.Decoded))
		return out
	}
	// Text masking has the last word on what is hidden.
	if same, err := with(textMarker).Bytes(); err != nil || blake2b.Sum256(same) != asText.Digest() {
		return nil
	}
	out := with(xmlMarker)
	d, err := doctree.ParseXML(out.Decoded())
	if err != nil || (d.Root.Name == "masked" && !d.HasDeclaration()) {
		return nil
	}
	masked, _ := out.Bytes() // any encoding holds the marker
	return masked
}
