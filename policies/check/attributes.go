package check

import (
	"strings"

	"kaban/policies/internal/outline"
	"kaban/policies/internal/value"
	"kaban/policies/xacml"
)

const (
	rolePrefix = "urn:kaban:role:"
	kaban      = "urn:kaban:attribute:"
	oasis      = "urn:oasis:names:tc:xacml:1.0:"
)

// The values of the attributes that have only a few.
var (
	fileActions    = []string{"read", "write", "delete", "share", "audit"}
	elementActions = fileActions[:3]
	netActions     = []string{"fire", "watch"}
	pathTypes      = []string{"belong", "teach", "manage", "staff"}
	postTypes      = pathTypes[2:]
	resourceTypes  = []string{"Personal", "Record", "ePortfolio"}
	shares         = []string{"whole", "masked"}
)

// supplied are the attributes that enforce puts in requests, by name, but for roles.
var supplied = func() map[string]outline.Attribute {
	all := map[string]outline.Attribute{}
	for _, row := range []struct {
		category string
		kind     value.Kind
		prefix   string
		names    string
	}{
		{xacml.CategorySubject, value.String, oasis, "subject:subject-id"},
		{xacml.CategoryResource, value.String, oasis, "resource:resource-id"},
		{xacml.CategoryAction, value.String, oasis, "action:action-id"},
		{xacml.CategoryEnvironment, value.Date, oasis, "environment:current-date"},
		{xacml.CategoryEnvironment, value.Time, oasis, "environment:current-time"},
		{xacml.CategoryEnvironment, value.DateTime, oasis, "environment:current-dateTime"},
		{xacml.CategorySubject, value.String, kaban, "subjectType subjectTeachingArea subjectOtherNames schoolRelation"},
		{xacml.CategorySubject, value.Date, kaban, "subjectInteractFrom subjectInteractTo sharedFrom sharedTo schoolRelationFrom schoolRelationTo"},
		{xacml.CategorySubject, value.Boolean, kaban, "subjectIsStarter"},
		{xacml.CategoryResource, value.String, kaban, "resourceOwner resourceType resourceShare resourceArea element"},
		{xacml.CategoryResource, value.String, kaban, "workflow workflowMarking workflowMatches workflowStarter workflowSchool"},
		{xacml.CategoryResource, value.Date, kaban, "resourceOwnerInteractFrom resourceOwnerInteractTo resourceDate resourceShareUntil"},
		{xacml.CategoryResource, value.Date, kaban, "resourceYearFirst resourceYearLast workflowStartDate"},
		{xacml.CategoryResource, value.Integer, kaban, "resourceYear workflowStartYear workflowDays"},
		{xacml.CategoryResource, value.Boolean, kaban, "repositoryLocked"},
		{xacml.CategoryAction, value.String, kaban, "elementAction workflowTransition"},
		{xacml.CategoryEnvironment, value.Integer, kaban, "currentYear"},
		{xacml.CategoryEnvironment, value.Date, kaban, "currentYearFirst currentYearLast"},
	} {
		for name := range strings.FieldsSeq(row.names) {
			a := outline.Attribute{Category: row.category, ID: row.prefix + name, Kind: row.kind}
			all[a.Name()] = a
		}
	}
	return all
}()

// isSupplied reports whether any request can have the attribute.
func isSupplied(a *outline.Attribute) bool {
	known := supplied[a.Name()]
	if strings.HasPrefix(a.ID, rolePrefix) {
		known = outline.Attribute{Category: xacml.CategorySubject, ID: a.ID, Kind: value.String}
	}
	known.Required = a.Required
	return *a == known
}
