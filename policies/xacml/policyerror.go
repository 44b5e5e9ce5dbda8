package xacml

import (
	"errors"
	"fmt"

	"kaban/policies/internal/textfile"
	"kaban/policies/internal/xmltree"
	"kaban/policies/xacml/internal/message"
)

// PolicyError is the fault for which Compile refuses a source.
type PolicyError struct {
	File string
	Line int // 0 if the fault is of the whole file
	// Status holds the cause. Its code is StatusSyntaxError for a malformed
	// document, and StatusProcessingError for a wrong type, name or reference.
	Status Status
}

func (e *PolicyError) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Status.Message
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Status.Message)
}

// Respond returns the Indeterminate response that the standard prescribes for
// a request under an invalid policy, in the request's format.
func (e *PolicyError) Respond(request []byte) ([]byte, error) {
	format, err := message.FormatOf(request)
	if err != nil {
		return nil, err
	}
	return format.Write([]message.Result{indeterminate(Status{e.Status.Code, e.Error()})})
}

// malformed places an error of a reader in its file.
func malformed(file string, err error) error {
	if located, ok := errors.AsType[*textfile.Error](err); ok {
		return &PolicyError{file, located.Line, Status{StatusSyntaxError, located.Cause}}
	}
	return &PolicyError{file, 0, Status{StatusSyntaxError, err.Error()}}
}

func (d *document) invalid(at *xmltree.Node, format string, args ...any) error {
	return &PolicyError{d.file, at.Line, Status{StatusProcessingError, fmt.Sprintf(format, args...)}}
}
