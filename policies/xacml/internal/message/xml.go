package message

import (
	"maps"
	"slices"

	"github.com/beevik/etree"

	"kaban/policies/internal/schema"
	"kaban/policies/internal/value"
	"kaban/policies/internal/xmltree"
)

func readXML(data []byte) (*Request, error) {
	root, err := xmltree.Parse(data)
	if err != nil {
		return nil, err
	}
	if err := schema.CheckRoot(root, "Request"); err != nil {
		return nil, err
	}
	if err := schema.Check(root); err != nil {
		return nil, err
	}
	request := &Request{ListPolicies: schema.Flag(root, "ReturnPolicyIdList"), CombinedDecision: schema.Flag(root, "CombinedDecision")}
	for element := range root.Named("Attributes") {
		group, err := readGroup(element)
		if err != nil {
			return nil, err
		}
		request.Groups = append(request.Groups, group)
	}
	for reference := range root.Child("MultiRequests").Elements() {
		var ids []string
		for part := range reference.Elements() {
			ids = append(ids, schema.Attr(part, "ReferenceId"))
		}
		request.References = append(request.References, ids)
	}
	return request, nil
}

func readGroup(element *xmltree.Node) (*Group, error) {
	group := &Group{Category: schema.Attr(element, "Category"), ID: element.ID()}
	for content := range element.Child("Content").Elements() {
		if group.Content != nil {
			return nil, content.Errorf("<Content> can hold only one element")
		}
		group.Content = content.Detach()
	}
	for child := range element.Named("Attribute") {
		attribute := Attribute{ID: schema.Attr(child, "AttributeId"), Issuer: child.Attr("Issuer"), Returned: schema.Flag(child, "IncludeInResult")}
		for literal := range child.Elements() {
			v, err := schema.Value(literal)
			if err != nil {
				return nil, err
			}
			attribute.Values = append(attribute.Values, v)
		}
		group.Attributes = append(group.Attributes, attribute)
	}
	return group, nil
}

func writeXML(results []Result) ([]byte, error) {
	response := xmltree.New("Response", "xmlns", schema.Namespace)
	for _, result := range results {
		element := xmltree.Add(response, "Result")
		xmltree.Add(element, "Decision").SetText(result.Decision)
		addStatus(element, result)
		addDirectives(element, "Obligations", "Obligation", result.Obligations)
		addDirectives(element, "AssociatedAdvice", "Advice", result.Advice)
		for _, group := range result.Returned {
			addGroup(element, group)
		}
		if result.Policies != nil {
			addPolicies(element, result.Policies)
		}
	}
	return xmltree.Write(response)
}

func addStatus(parent *etree.Element, result Result) {
	status := xmltree.Add(parent, "Status")
	xmltree.Add(status, "StatusCode", "Value", result.StatusCode)
	if result.StatusMessage != "" {
		xmltree.Add(status, "StatusMessage").SetText(result.StatusMessage)
	}
	if m := result.Missing; m != nil {
		xmltree.Add(xmltree.Add(status, "StatusDetail"), "MissingAttributeDetail",
			"Category", m.Category, "AttributeId", m.ID, "DataType", m.DataType, "Issuer", m.Issuer)
	}
}

func addDirectives(parent *etree.Element, listName, name string, directives []Directive) {
	if len(directives) == 0 {
		return
	}
	list := xmltree.Add(parent, listName)
	for _, directive := range directives {
		element := xmltree.Add(list, name, name+"Id", directive.ID)
		for _, a := range directive.Assignments {
			setValue(xmltree.Add(element, "AttributeAssignment", "AttributeId", a.ID, "Category", a.Category, "Issuer", a.Issuer), a.Value)
		}
	}
}

func addGroup(parent *etree.Element, group *Group) {
	element := xmltree.Add(parent, "Attributes", "Category", group.Category)
	for _, a := range group.Attributes {
		attribute := xmltree.Add(element, "Attribute", "AttributeId", a.ID, "Issuer", a.Issuer, "IncludeInResult", "true")
		for _, v := range a.Values {
			setValue(xmltree.Add(attribute, "AttributeValue"), v)
		}
	}
}

func addPolicies(parent *etree.Element, policies []Policy) {
	list := xmltree.Add(parent, "PolicyIdentifierList")
	for _, policy := range policies {
		name := "PolicyIdReference"
		if policy.Set {
			name = "PolicySetIdReference"
		}
		xmltree.Add(list, name, "Version", policy.Version).SetText(policy.ID)
	}
}

func setValue(element *etree.Element, v value.Value) {
	element.CreateAttr("DataType", v.DataType())
	element.SetText(v.Lexical())
	if path := v.Path(); path != nil {
		element.CreateAttr("XPathCategory", path.Category)
		for _, prefix := range slices.Sorted(maps.Keys(path.Namespaces)) {
			element.CreateAttr("xmlns:"+prefix, path.Namespaces[prefix])
		}
	}
}
