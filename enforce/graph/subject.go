package graph

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

// Subject lists the other names under which a subject's earlier records are kept. It works one
// way: that 数学 was once 算数 says nothing about those who teach 算数.
type Subject struct {
	Name       string   `json:"name"`
	OtherNames []string `json:"otherNames,omitempty"`
}

// Check says why one of the names cannot be a subject's.
func (s Subject) Check() error {
	var problems []error
	for _, name := range append([]string{s.Name}, s.OtherNames...) {
		if name == "" || !isFolderName(name) {
			problems = append(problems, fmt.Errorf("the subject %q cannot be a folder's name", name))
		}
	}
	return errors.Join(problems...)
}

func isFolderName(subject string) bool {
	return !strings.ContainsAny(subject, `/\`) && !strings.ContainsFunc(subject, unicode.IsControl) && subject != "." && subject != ".."
}
